//! `riverbed run --resume`. Rank 0 reads the checkpoint, and sends each subdomain's state to the rank that now owns it.

use std::fmt::Display;
use std::iter;
use std::path::Path;

use riverbed_case::Method;
use riverbed_discretization::Model;
use riverbed_geometry::{Body, Split};
use riverbed_output::{Checkpoint, Section, StoredCheckpoint};
use riverbed_parallel::Communicator;
use riverbed_solver::{State, SubdomainId, SubdomainState};

use crate::driver::{Job, Strategy};
use crate::error::{Error, agree};

/// The methods that write checkpoints.
const METHODS: [Method; 2] = [Method::Cg, Method::Multigrid];

/// A checkpoint that belongs to the model. Its header decides the plan, and the plan decides who gets which state.
pub struct Resume<'a> {
    folder: &'a Path,
    header: Checkpoint,
    /// That of the run that wrote it.
    saved: Strategy,
    /// Present only on rank 0.
    file: Option<StoredCheckpoint>,
}

impl<'a> Resume<'a> {
    /// Reads the header of the checkpoint in a folder, and checks it against the model. `None` if version 0.1 wrote it for
    /// this case, but read the case's fields as other ones. It is collective.
    pub fn open(comm: &Communicator, model: &Model, folder: &'a Path) -> Result<Option<Self>, Error> {
        let open = || StoredCheckpoint::open(folder).map_err(|error| refusal(folder, error));
        let file = agree(comm, if comm.is_root() { open() } else { Ok(None) })?;
        let header =
            share_header(comm, file.as_ref()).ok_or_else(|| refusal(folder, "it holds no checkpoint"))?;
        if header.version == 1 && header.fingerprint == model.case.fingerprint && model.case.has_altered_field
        {
            log::warn!(
                "version 0.1 wrote the checkpoint, and did not apply all that this case's field files say; as that was \
                 another problem, the solve starts afresh"
            );
            return Ok(None);
        }
        match agree(comm, saved_strategy(model, &header).map_err(|reason| refusal(folder, reason))) {
            Ok(saved) => Ok(Some(Self { folder, header, saved, file })),
            Err(mismatch) => {
                // Damage can look like a mismatch where the header has no checksum of its own.
                let unverified = file.filter(|_| !header.is_by_subdomain());
                let damage = unverified.and_then(|file| file.read_sections(drop).err());
                agree(comm, Err(damage.map_or(mismatch, |damage| refusal(folder, damage))))
            }
        }
    }

    /// The strategy that the run must take over, if any. The unknowns depend on the splits, so a run that continues
    /// keeps these whatever its number of ranks. PETSc can use any splits, and another method chooses its own.
    ///
    /// A run that continues also keeps the way in which the meshes were partitioned, which this sets in the model.
    pub fn strategy(&self, model: &mut Model) -> Option<Strategy> {
        let method = model.case.solver.method.unwrap_or(self.saved.method);
        if method == self.saved.method && self.header.version <= Checkpoint::WHOLE_MESH_VERSION {
            model.partition_meshes_whole();
        }
        (method == self.saved.method || method == Method::Petsc)
            .then(|| Strategy { method, splits: self.saved.splits.clone() })
    }

    /// The state of this rank's subdomains, or `None` if the job's method has no use for it. It is collective.
    pub fn state(self, job: Job<'_>) -> Result<Option<State>, Error> {
        let Self { folder, header, saved, file } = self;
        let Job { model, comm, .. } = job;
        if job.plan.method != saved.method {
            let verified = file.map_or(Ok(()), |file| file.read_sections(drop));
            agree(comm, verified.map_err(|error| refusal(folder, error)))?;
            let [saved, named] = [saved.method, job.plan.method].map(Method::name);
            log::warn!(
                "the checkpoint belongs to the method \"{saved}\", so \"{named}\" starts afresh; to continue \
                 from a checkpoint, use its method or \"auto\""
            );
            return Ok(None);
        }
        let own = match file {
            Some(file) => distribute(job, file).map_err(|reason| refusal(folder, reason)),
            None => Ok(iter::from_fn(|| comm.receive::<Option<SubdomainState>>(0)).collect()),
        };
        let state = agree(comm, own)?;
        log::info!("resuming from the checkpoint of iteration {}", header.iterations);
        if header.version == 1 {
            log::info!("projecting the checkpoint's values onto the mortars of this release");
            let projected = model.migrate_mortars(|id| state.value(id));
            return Ok(Some(state.replacing(projected)));
        }
        Ok(Some(state))
    }
}

fn refusal(folder: &Path, reason: impl Display) -> Error {
    Error::input(format!(
        "cannot resume from {}: {reason}; run without --resume to start afresh",
        folder.display()
    ))
}

/// On all ranks, the header of the file that rank 0 has opened.
fn share_header(comm: &Communicator, file: Option<&StoredCheckpoint>) -> Option<Checkpoint> {
    let own = file.map(|file| file.header().clone());
    let (version, fingerprint, iterations, method, splits) =
        comm.first(own.map(|own| (own.version, own.fingerprint, own.iterations, own.method, own.splits)))?;
    Some(Checkpoint { version, fingerprint, iterations, method, splits })
}

/// Why an intact checkpoint is of no use for a model.
#[derive(Debug, thiserror::Error)]
enum Mismatch {
    #[error("its checkpoint belongs to another problem")]
    Problem,
    #[error("its checkpoint belongs to the unknown method {0:?}")]
    Method(String),
    #[error("its checkpoint has a state for subdomain {0}, which its splits do not give")]
    Subdomain(u32),
}

fn saved_strategy(model: &Model, header: &Checkpoint) -> Result<Strategy, Mismatch> {
    let splits: Vec<Split> = header.splits.iter().map(|split| split.map(|parts| parts as usize)).collect();
    let fits = |(split, body): (&Split, &Body)| {
        (0..3).all(|axis| (1..=body.finest_split()[axis]).contains(&split[axis]))
    };
    if header.fingerprint != model.case.fingerprint
        || splits.len() != model.bodies.len()
        || !splits.iter().zip(&model.bodies).all(fits)
    {
        return Err(Mismatch::Problem);
    }
    let method = METHODS.into_iter().find(|method| method.name() == header.method);
    Ok(Strategy { method: method.ok_or_else(|| Mismatch::Method(header.method.clone()))?, splits })
}

/// On rank 0: sends each section to the ranks that need it, and returns its own state. Every other rank is sent `None`
/// at the end, also after an error.
fn distribute(job: Job<'_>, file: StoredCheckpoint) -> Result<State, Box<dyn std::error::Error>> {
    let (comm, by_subdomain) = (job.comm, file.header().is_by_subdomain());
    let (mut own, mut stray) = (Vec::new(), None);
    let read = file.read_sections(|Section { subdomain, interface, interior }| {
        let state = SubdomainState { id: SubdomainId(subdomain), interface, interior };
        match job.plan.owners.get(subdomain as usize) {
            _ if !by_subdomain => {
                (1..comm.size()).for_each(|rank| comm.send(rank, Some(state.clone())));
                own.push(state);
            }
            Some(0) => own.push(state),
            Some(&owner) => comm.send(owner as usize, Some(state)),
            None => stray = Some(Mismatch::Subdomain(subdomain)),
        }
    });
    (1..comm.size()).for_each(|rank| comm.send(rank, None::<SubdomainState>));
    read?;
    stray.map_or_else(|| Ok(own.into_iter().collect()), |mismatch| Err(mismatch.into()))
}
