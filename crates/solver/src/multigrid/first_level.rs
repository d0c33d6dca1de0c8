//! What takes the place of multigrid's finest level, on which hypre would spend most of its time and memory.

/// The transfers between a block, whose vectors are by place, and the smaller system that hypre gets.
pub(super) trait FirstLevel {
    /// The right-hand side of the smaller system, for that of the block in r.
    fn restrict(&mut self, r: &[f64], rhs: &mut [f64]);

    /// Puts `scale` × the block's solution in z, given that of the smaller system. r is that of the last `restrict`.
    fn prolong(&mut self, r: &[f64], solution: &[f64], scale: f64, z: &mut [f64]);
}
