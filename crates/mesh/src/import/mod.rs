//! From a Gmsh file to a checked mesh, of which each rank holds a slice. One rank runs the same code as many.
//!
//! The elements of the highest dimension become cells, and those one lower give names to faces. Each rank has a range
//! of the elements, so the first fault in the file is the first one of the lowest rank that has any.
//!
//! | Files | Job |
//! |---|---|
//! | [`stages`] | The sequence |
//! | [`elements`], [`plane`], [`order`] | The elements' corners, in the mesh's coordinates |
//! | [`cells`], [`polygons`], [`solids`], [`cuts`] | Split the elements into affine cells |
//! | [`faces`], [`components`] | Join the cells |
//! | [`names`], [`facets`] | Regions and named faces; open the mesh along inner ones |
//! | [`search`], [`touch`], [`hanging`], [`unjoined`] | Find cells that touch but are not joined; mend or report them |
//! | [`unused`] | Report what has no effect |

mod cells;
mod components;
mod cuts;
mod elements;
mod faces;
mod facets;
mod hanging;
mod names;
mod order;
mod plane;
mod polygons;
mod search;
mod solids;
mod stages;
mod touch;
mod unjoined;
mod unused;

use std::fs::File;
use std::io::Cursor;
use std::path::Path;

use riverbed_parallel::Communicator;

use self::stages::import;
use crate::error::{MeshError, Result, first_error};
use crate::gmsh;
use crate::mesh::Mesh;
use crate::slice::MeshSlice;

impl MeshSlice {
    /// Reads a Gmsh file of version 2.2 or 4.1, text or binary. `conditions` are the names that have a boundary condition:
    /// the mesh is opened along those that lie inside it. It is collective, and all ranks get the same error.
    pub fn read(comm: &Communicator, path: &Path, conditions: &[&str]) -> Result<Self> {
        let file = first_error(comm, 0, File::open(path).map_err(MeshError::unreadable));
        file.and_then(|mut file| import(comm, gmsh::parse(comm, &mut file)?, conditions))
            .map_err(|error| error.in_file(path))
    }

    /// As [`read`](Self::read), from the contents of a file.
    pub fn parse(comm: &Communicator, bytes: &[u8], conditions: &[&str]) -> Result<Self> {
        import(comm, gmsh::parse(comm, &mut Cursor::new(bytes))?, conditions)
    }
}

impl Mesh {
    /// Reads all of a Gmsh file of version 2.2 or 4.1, text or binary.
    pub fn read(path: &Path) -> Result<Self> {
        let comm = &Communicator::serial();
        Ok(MeshSlice::read(comm, path, &[])?.gather_mesh(comm))
    }

    /// As [`read`](Self::read), from the contents of a file.
    pub fn parse(bytes: &[u8]) -> Result<Self> {
        let comm = &Communicator::serial();
        Ok(MeshSlice::parse(comm, bytes, &[])?.gather_mesh(comm))
    }
}
