//! BoomerAMG in a process without a launcher. The tests run on several threads at once.

mod common;

use common::{SETTINGS, check, laplacian, matrices, rows, skipped};
use riverbed_hypre::{BoomerAmg, Error, Rows, Settings};
use riverbed_parallel::Communicator;

#[test]
fn the_cycle_is_linear_symmetric_and_contracts() {
    if skipped() {
        return;
    }
    for (name, matrix) in matrices() {
        for aggressive_levels in [0, 1, 3] {
            let settings = Settings { aggressive_levels, ..SETTINGS };
            check(&Communicator::serial(), name, &matrix, 0..matrix.len(), settings);
        }
    }
}

#[test]
fn threads_use_their_own_hierarchies_at_once() {
    if skipped() {
        return;
    }
    std::thread::scope(|scope| {
        for size in 8..16 {
            scope.spawn(move || {
                let matrix = laplacian([size; 3]);
                (0..5)
                    .for_each(|_| check(&Communicator::serial(), "cube", &matrix, 0..matrix.len(), SETTINGS));
            });
        }
    });
}

#[test]
fn a_matrix_may_have_no_rows() {
    if skipped() {
        return;
    }
    let mut amg = BoomerAmg::new(&Communicator::serial(), rows(&Vec::new(), 0..0), SETTINGS).unwrap();
    amg.cycle(&[], &mut []);
    amg.subtract_product(&[], &mut []);
}

#[test]
fn invalid_input_is_refused() {
    if skipped() {
        return;
    }
    let refusal = |change: fn(&mut Rows, &mut Settings)| {
        let (mut rows, mut settings) = (rows(&laplacian([3, 1, 1]), 0..3), SETTINGS);
        change(&mut rows, &mut settings);
        BoomerAmg::new(&Communicator::serial(), rows, settings).err()
    };
    assert_eq!(refusal(|rows, _| rows.first_row = 1), Some(Error::Layout { rank: 0 }));
    assert_eq!(refusal(|rows, _| rows.starts[1] = 9), Some(Error::Layout { rank: 0 }));
    assert_eq!(refusal(|rows, _| rows.values.truncate(2)), Some(Error::Layout { rank: 0 }));
    assert_eq!(refusal(|rows, _| rows.columns[2] = 3), Some(Error::Row { row: 1 }));
    assert_eq!(refusal(|rows, _| rows.columns[1] = 2), Some(Error::Row { row: 0 }));
    assert_eq!(refusal(|rows, _| rows.values[1] = 0.0), Some(Error::Row { row: 0 }));
    assert_eq!(refusal(|rows, _| rows.values[5] = f64::NAN), Some(Error::Row { row: 2 }));
    assert_eq!(refusal(|_, settings| settings.strong_threshold = 2.0), Some(Error::StrongThreshold(2.0)));
}

#[test]
fn without_hypre_the_set_up_fails_with_the_reason() {
    let set_up = BoomerAmg::new(&Communicator::serial(), rows(&laplacian([3, 1, 1]), 0..3), SETTINGS);
    assert_eq!(set_up.err(), riverbed_hypre::availability().err());
}
