//! The case as a JSON document: its syntax, the paths into it, and what is done to it as a whole.

mod assign;
mod fingerprint;
mod origin;
mod outline;
mod path;
mod refine;
mod syntax;

pub use assign::assign_all;
pub use fingerprint::fingerprint;
pub use origin::Origin;
pub use refine::refine;
pub use syntax::parse;
