//! The keys of the case file but those of a [field](super::field_keys) and of [conditions](super::condition_keys), object by object.
//! Messages list an object's keys in the order given here.

use riverbed_formats::dtype::Kind;

use super::condition_keys::{SIDE, WELL};
use super::field_keys::{FIELD_INDEX, field};
use super::form::{
    AnyOf, ByName, Choice, Coordinates, Corners, Count, Degree, Exactly, Flag, List, Name, Named, Number,
    Scalar, Text, Vector, any_list, by_name, list, per_axis,
};
use super::key::{Key, Object, key, object};
use super::words::PhysicsKind::{Brinkman, Darcy, Stokes};
use super::words::{
    AXIS_NAMES, BYTE_ORDERS, IMAGE_FORMATS, ImageFormat, METHODS, PHYSICS_KINDS, PRECONDITIONERS,
    PhysicsKind, SCHEMES, Scheme, VALUE_TYPES,
};
use crate::axes::SIDES;
use crate::limits;
use crate::model::{Method, Preconditioner};

object!(root {
    /// Where an editor finds this schema.
    SCHEMA: Text = key("$schema", Text).not_in_fingerprint();
    /// Free text.
    DESCRIPTION: Text = key("description", Text).not_in_fingerprint();
    /// The version of the case format.
    FORMAT: Exactly = key("format", FORMAT_VERSION).default("1").not_in_fingerprint();
    /// The dynamic viscosity.
    VISCOSITY: Number = key("viscosity", Number::Positive).required();
    /// The Beavers-Joseph-Saffman slip coefficient.
    SLIP: Number = key("slip", Number::NonNegative).default("1");
    /// Named numbers for expressions; each may use those before it.
    CONSTANTS: ByName<Number> = key("constants", by_name(Number::Any));
    /// The fluid's density. Density times gravity is added to every block's force.
    DENSITY: Number = key("density", Number::NonNegative);
    /// The acceleration of gravity.
    GRAVITY: Coordinates = key("gravity", Coordinates);
    /// The axes along which the two ends of the domain are joined.
    PERIODIC: List<Choice<usize>> = key("periodic", list(AXIS_NAMES, 0, 3));
    /// The regions of the domain, each with one grid; those that touch are coupled.
    BLOCKS: List<Object> = key("blocks", list(BLOCK, 1, limits::BLOCKS)).required();
    /// Wells in the porous cells, each with a prescribed rate, pressure or head.
    WELLS: List<Object> = key("wells", list(WELL, 0, limits::WELLS));
    /// Mortars (the unknown stresses that couple two blocks) that replace the default ones.
    INTERFACES: List<Object> = key("interfaces", any_list(interface::OBJECT));
    /// How to solve.
    SOLVER: Object = key("solver", solver::OBJECT).default("{}").not_in_fingerprint();
    /// What to write.
    OUTPUT: Object = key("output", output::OBJECT).default("{}").not_in_fingerprint();
});

const FORMAT_VERSION: Exactly =
    Exactly { value: 1, expected: "1, the format that this version of Riverbed reads" };
const BLOCK: Object = Object {
    one_of: &[
        &[block::BOX.name, block::CELLS.name],
        &[block::MESH.name],
        &[block::IMAGE.name, "!cells"],
        &[block::PERMEABILITY.name, "!box", "!mesh", "!image"],
        &[block::HYDRAULIC_CONDUCTIVITY.name, "!box", "!mesh", "!image"],
    ],
    ..block::OBJECT
};

object!(block {
    /// Unique among the blocks and the materials.
    NAME: Name = key("name", Name).required();
    /// Free text.
    DESCRIPTION: Text = key("description", Text).not_in_fingerprint();
    /// The equations in the cells that no material takes.
    PHYSICS: Choice<PhysicsKind> = key("physics", PHYSICS_KINDS).required();
    /// The low and the high corner.
    BOX: Corners = key("box", Corners);
    /// The grid along each axis.
    CELLS: List<Named<AnyOf>> = key("cells", per_axis(AXIS));
    /// Boxes that are cut out along grid lines.
    EXCLUDE: List<Corners> = key("exclude", list(Corners, 0, limits::CUT_OUTS));
    /// The voxels from which materials take their cells by labels or range.
    IMAGE: Object = key("image", image::OBJECT);
    /// A Gmsh file, in place of box and cells.
    MESH: Name = key("mesh", Name)
        .physics(&[Darcy])
        .wrong_physics("only a Darcy block can be a mesh; give a {physics} block \"box\" and \"cells\"");
    /// How often to halve the edges of the mesh, or of the image's voxels.
    REFINEMENTS: Count = key("refinements", Count { min: 0, max: limits::REFINEMENTS as usize }).default("0");
    /// Subdomains per axis, or their number for a mesh.
    SPLIT: AnyOf = key("split", AnyOf(&[&AXIS_COUNT, &list(AXIS_COUNT, 1, 3)])).not_in_fingerprint();
    /// The body force; zero if absent.
    FORCE: Vector = key("force", Vector);
    /// The divergence of the velocity.
    SOURCE: Scalar = key("source", Scalar).default("0");
    /// Lowest-order Raviart-Thomas elements, with the exact or the lumped mass matrix.
    SCHEME: Choice<Scheme> = key("scheme", SCHEMES).default("rt0").physics(&[Darcy]);
    /// The permeability K.
    PERMEABILITY: AnyOf = key("permeability", AnyOf(&[&TENSOR, &regions::OBJECT])).physics(PERMEABLE);
    /// In place of K, the hydraulic conductivity Kρg/μ.
    HYDRAULIC_CONDUCTIVITY: AnyOf = key("hydraulic_conductivity", AnyOf(&[&TENSOR, &regions::OBJECT])).physics(PERMEABLE);
    /// The fraction of the volume that the fluid fills.
    POROSITY: Number = key("porosity", Number::Share).physics(PERMEABLE);
    /// Other equations or data for some of the cells. A later material wins.
    MATERIALS: List<Object> = key("materials", list(MATERIAL, 0, limits::MATERIALS));
    /// Conditions by side or physical name. A side without one is a wall, or has no flow.
    BOUNDARY: ByName<AnyOf> = key("boundary", ByName { value: SIDE, suggested: &SIDES });
    /// A known solution, against which error norms are computed.
    EXACT: Object = key("exact", exact::OBJECT);
});

const PERMEABLE: &[PhysicsKind] = &[Darcy, Brinkman];
const FLUID: &[PhysicsKind] = &[Stokes, Darcy, Brinkman];
const MATERIAL: Object = Object {
    one_of: &[
        &[material::WHERE.name],
        &[material::LABELS.name],
        &[material::RANGE.name],
        &[material::SURFACE.name],
    ],
    ..material::OBJECT
};

object!(material {
    /// Unique among the blocks and the materials.
    NAME: Name = key("name", Name).required();
    /// Free text.
    DESCRIPTION: Text = key("description", Text).not_in_fingerprint();
    /// The equations.
    PHYSICS: Choice<PhysicsKind> = key("physics", PHYSICS_KINDS).required();
    /// The material takes the cells at whose centre this is true, that is, not 0.
    WHERE: Scalar = key("where", Scalar);
    /// It takes the cells in which the block's image has one of these values.
    LABELS: List<AnyOf> = key("labels", list(AnyOf(&[&Number::Any, &Flag]), 1, limits::LABELS));
    /// It takes the cells in which the block's image lies between these two values, inclusive.
    RANGE: List<Number> = key("range", list(Number::Any, 2, 2));
    /// It takes the cells whose centres are inside this STL file.
    SURFACE: AnyOf = key("surface", AnyOf(&[&Name, &surface::OBJECT]));
    /// The body force; the block's if absent.
    FORCE: Vector = key("force", Vector).physics(FLUID);
    /// The divergence of the velocity; the block's if absent.
    SOURCE: Scalar = key("source", Scalar).physics(FLUID);
    /// The mass matrix, exact or lumped. If absent, it is lumped where K is diagonal.
    SCHEME: Choice<Scheme> = key("scheme", SCHEMES).physics(&[Darcy]);
    /// The permeability K.
    PERMEABILITY: Named<AnyOf> = key("permeability", TENSOR).physics(PERMEABLE);
    /// In place of K, the hydraulic conductivity Kρg/μ.
    HYDRAULIC_CONDUCTIVITY: Named<AnyOf> = key("hydraulic_conductivity", TENSOR).physics(PERMEABLE);
    /// The fraction of the volume that the fluid fills.
    POROSITY: Number = key("porosity", Number::Share).physics(PERMEABLE);
});

/// The files of an image, one for each layer.
pub const SLICES: List<Name> = list(Name, 1, limits::AXIS_CELLS);

object!(image {
    /// A path relative to the case file, or one per layer.
    FILE: AnyOf = key("file", AnyOf(&[&Name, &SLICES]));
    /// If absent, it follows from the file's signature or extension, and is otherwise raw.
    FORMAT: Choice<ImageFormat> = key("format", IMAGE_FORMATS);
    /// The size of a voxel, or one per axis, in place of the block's box and cells.
    VOXEL: AnyOf = key("voxel", AnyOf(&[&Number::Positive, &per_axis(Number::Positive)]));
    /// The image's voxels along x, y and z. Raw and generated images need it.
    SHAPE: List<Count> = key("shape", per_axis(AXIS_COUNT));
    /// The type of a raw file's values.
    TYPE: Choice<(Kind, usize)> = key("type", VALUE_TYPES).default("uint8");
    /// The byte order of a raw file's values.
    BYTE_ORDER: Choice<bool> = key("byte_order", BYTE_ORDERS).default("little");
    /// The array's name, if an .npz archive has several.
    ARRAY: Name = key("array", Name);
    /// Whether the image is indexed [x, y, z] and not [z, y, x].
    TRANSPOSE: Flag = key("transpose", Flag);
    /// Half-open ranges of the image's indices along x, y and z, counted from 0.
    WINDOW: List<List<Count>> = key("window", per_axis(list(FIELD_INDEX, 2, 2)));
    /// Axes to reverse.
    FLIP: List<Choice<usize>> = key("flip", list(AXIS_NAMES, 0, 3));
    /// The random seed of generated spheres.
    SEED: Count = key("seed", Count { min: 0, max: u32::MAX as usize }).default("0");
    /// The radius of generated spheres in voxels, or the least and the greatest.
    RADIUS: AnyOf = key("radius", AnyOf(&[&Number::Positive, &list(Number::Positive, 2, 2)]));
    /// The share of the volume that generated spheres cover, on average over the seeds.
    FRACTION: Number = key("fraction", Number::Fraction);
});

object!(surface {
    /// An STL file, relative to the case file.
    FILE: Name = key("file", Name).required();
    /// A factor for the file's coordinates.
    SCALE: Number = key("scale", Number::Positive).default("1");
    /// A vector that is added to the scaled coordinates.
    TRANSLATE: Coordinates = key("translate", Coordinates);
    /// In a 2D case, where to cut the surface after it is scaled and moved.
    Z: Number = key("z", Number::Any);
});

/// A number of cells or subdomains along one axis.
pub const AXIS_COUNT: Count = Count { min: 1, max: limits::AXIS_CELLS };
/// The segments of a graded axis, from low to high.
pub const SEGMENTS: List<Object> = list(segment::OBJECT, 1, limits::AXIS_CELLS);
const AXIS: Named<AnyOf> =
    Named("axis", AnyOf(&[&AXIS_COUNT, &segment::OBJECT, &SEGMENTS, &explicit_lines::OBJECT]));

object!(segment {
    /// The number of cells.
    CELLS: Count = key("cells", AXIS_COUNT).required();
    /// The spacing at the high end divided by that at the low end.
    RATIO: Number = key("ratio", Number::Positive).default("1");
    /// Where the segment ends; the last one ends with the box.
    TO: Number = key("to", Number::Any);
});

object!(explicit_lines {
    /// The grid lines, increasing from one side of the box to the other.
    LINES: List<Number> = key("lines", list(Number::Any, 2, limits::AXIS_CELLS + 1)).required();
});

object!(exact {
    /// The exact pressure.
    PRESSURE: Scalar = key("pressure", Scalar).required();
    /// The exact velocity.
    VELOCITY: Vector = key("velocity", Vector).required();
});

/// A permeability: isotropic, diagonal, a full matrix, or a field.
const TENSOR: Named<AnyOf> =
    Named("permeability", AnyOf(&[&Scalar, &Vector, &per_axis(Vector), &field::OBJECT]));

object!(regions {
    /// K by the mesh's physical names.
    REGIONS: ByName<Named<AnyOf>> = key("regions", by_name(TENSOR)).required();
    /// K in all other cells.
    DEFAULT: Named<AnyOf> = key("default", TENSOR);
});

object!(interface {
    /// The names of two blocks that touch.
    BETWEEN: List<Name> = key("between", list(Name, 2, 2)).required();
    /// The polynomial degree of the mortar.
    DEGREE: Degree = key("degree", Degree { max: 1 }).default("0");
    /// Whether a mortar of degree 1 is continuous, as it is if this is absent.
    CONTINUOUS: Flag = key("continuous", Flag);
    /// Uniform mortar cells along the interface's axes.
    CELLS: List<Count> = key("cells", list(AXIS_COUNT, 1, 2));
});

object!(solver {
    /// Conjugate gradients on the interface problem, multigrid on the monolithic system, the faster of these two, or PETSc.
    METHOD: Choice<Option<Method>> = key("method", METHODS).default("auto");
    /// The preconditioner of conjugate gradients on the interface problem. Naming one makes that the default method.
    PRECONDITIONER: Choice<Option<Preconditioner>> = key("preconditioner", PRECONDITIONERS).default("auto");
    /// The residual allowed in each flux balance, relative to its flow.
    TOLERANCE: Number = key("tolerance", Number::Fraction).default("1e-8");
    /// The most iterations.
    MAX_ITERATIONS: Count = key("max_iterations", Count { min: 0, max: 1_000_000_000 }).default("5000");
    /// The time between checkpoints; 0 writes one at every iteration.
    CHECKPOINT_SECONDS: Number = key("checkpoint_seconds", Number::NonNegative).default("600");
});

object!(output {
    /// Whether to write the VTK files.
    FIELDS: Flag = key("fields", Flag).default("true");
    /// Points at which to sample the solution.
    PROBES: List<Object> = key("probes", any_list(probe::OBJECT));
    /// Line segments along which to sample the solution.
    LINES: List<Object> = key("lines", any_list(line::OBJECT));
    /// Planes through which to measure the flow.
    PLANES: List<Object> = key("planes", any_list(plane::OBJECT));
});

object!(plane {
    /// Its name in the results.
    NAME: Name = key("name", Name).required();
    /// The axis of its normal.
    AXIS: Choice<usize> = key("axis", AXIS_NAMES).required();
    /// Its coordinate along that axis.
    AT: Number = key("at", Number::Any).required();
});

object!(probe {
    /// Its name in the results.
    NAME: Name = key("name", Name).required();
    /// Its position.
    AT: Coordinates = key("at", Coordinates).required();
});

object!(line {
    /// Its name in the results.
    NAME: Name = key("name", Name).required();
    /// The first point.
    FROM: Coordinates = key("from", Coordinates).required();
    /// The last point.
    TO: Coordinates = key("to", Coordinates).required();
    /// The number of evenly spaced points.
    POINTS: Count = key("points", Count { min: 2, max: limits::LINE_POINTS }).default("101");
});
