//! The JSON Schema of a case file, for completion and checking in editors.

use serde_json::{Value, json};

use crate::limits;
use crate::read::keys;

/// The JSON Schema (draft 2020-12) of a case file. It describes the form; [`Case::load`](crate::Case::load)
/// checks more.
pub fn schema() -> Value {
    let mut schema = case();
    schema["$schema"] = "https://json-schema.org/draft/2020-12/schema".into();
    schema["title"] = "Riverbed case".into();
    // Editors built on VS Code's JSON support read these two.
    schema["allowComments"] = true.into();
    schema["allowTrailingCommas"] = true.into();
    schema["$defs"] = definitions();
    schema
}

fn definitions() -> Value {
    let scalar = |description: &str| json!({ "type": ["number", "string"], "description": description });
    let permeability = [defined("value"), defined("vector"), per_axis(defined("vector")), defined("field")];
    let lines = list(defined("number"), 2, limits::AXIS_CELLS + 1);
    let exact = [("pressure", "p", defined("value")), ("velocity", "u", defined("vector"))];
    let probe = [("name", "Its name in the results", name()), ("at", "Its position", defined("point"))];
    json!({
        "value": scalar("A number, or an expression in x, y, z, pi and the constants"),
        "number": scalar("A number, or an expression in pi and the constants"),
        "count": { "type": ["integer", "string"], "minimum": 1 },
        "vector": per_axis(defined("value")),
        "point": per_axis(defined("number")),
        "box": list(defined("point"), 2, 2),
        "block": block(),
        "axis": axis(),
        "segment": segment(),
        "explicit_lines": object(&["lines"], [("lines", "From one side of the box to the other", lines)]),
        "condition": condition(),
        "exact": object(&["pressure", "velocity"], exact),
        "permeability": any_of(permeability),
        "regions": regions(),
        "field": field(),
        "interface": interface(),
        "solver": solver(),
        "output": output(),
        "probe": object(&["name", "at"], probe),
        "line": line(),
    })
}

fn case() -> Value {
    let properties = [
        ("$schema", "Where an editor finds this schema", text()),
        ("description", "Free text", text()),
        ("format", "The version of the case format", json!({ "const": 1 })),
        ("viscosity", "The dynamic viscosity", defined("number")),
        ("slip", "The Beavers-Joseph-Saffman coefficient; default 1", defined("number")),
        ("constants", "Names for expressions; each may use those before it", map(defined("number"))),
        ("density", "Times gravity, it is added to every block's force", defined("number")),
        ("gravity", "The acceleration of gravity", defined("point")),
        ("blocks", "The regions; those that touch are coupled", list(defined("block"), 1, limits::BLOCKS)),
        ("interfaces", "Mortars that replace the default ones", any_list(defined("interface"))),
        ("solver", "How to solve", defined("solver")),
        ("output", "What to write", defined("output")),
    ];
    object(&["viscosity", "blocks"], properties)
}

fn block() -> Value {
    let mut boundary = map(defined("condition"));
    boundary["properties"] = keys::SIDES.iter().map(|&side| (side, defined("condition"))).collect();
    let split = any_of([defined("count"), list(defined("count"), 1, 3)]);
    let properties = [
        ("name", "Unique among the blocks", name()),
        ("description", "Free text", text()),
        ("physics", "The equations", choice(keys::PHYSICS)),
        ("box", "The low and the high corner", defined("box")),
        ("cells", "The grid along each axis", per_axis(defined("axis"))),
        ("exclude", "Boxes cut out along grid lines", list(defined("box"), 0, limits::CUT_OUTS)),
        ("mesh", "Darcy: a Gmsh file in place of box and cells", name()),
        ("refinements", "How often to halve the mesh's edges", whole_number()),
        ("split", "Subdomains per axis, or their number for a mesh", split),
        ("force", "The body force; default 0", defined("vector")),
        ("source", "The divergence of the velocity; default 0", defined("value")),
        ("scheme", "Darcy: the exact or the lumped mass matrix", choice(keys::SCHEMES)),
        ("permeability", "Darcy: K", any_of([defined("permeability"), defined("regions")])),
        ("boundary", "Conditions by side or physical name; default wall or no flow", boundary),
        ("exact", "A known solution; turns on error norms", defined("exact")),
    ];
    let mut block = object(&["name", "physics"], properties);
    block["oneOf"] = json!([{ "required": ["box", "cells"] }, { "required": ["mesh"] }]);
    block
}

fn axis() -> Value {
    let segments = list(defined("segment"), 1, limits::AXIS_CELLS);
    any_of([defined("count"), defined("segment"), segments, defined("explicit_lines")])
}

fn segment() -> Value {
    let properties = [
        ("cells", "The number of cells", defined("count")),
        ("ratio", "The spacing at the high end over that at the low end; default 1", defined("number")),
        ("to", "Where it ends; the last one ends with the box", defined("number")),
    ];
    object(&["cells"], properties)
}

fn condition() -> Value {
    let vector = || any_of([defined("vector"), json!({ "const": "exact" })]);
    let properties = [
        ("velocity", "Stokes: the velocity", vector()),
        ("pressure", "The pressure, or \"exact\"", defined("value")),
        ("tangential_velocity", "Stokes: with a pressure, parallel in- or outflow", json!({ "const": 0 })),
        ("traction", "Stokes: the stress times the outward normal", vector()),
        ("symmetry", "Stokes: no normal velocity and no shear stress", json!({ "const": true })),
        ("outflow", "Darcy: the outward normal velocity, or \"exact\"", defined("value")),
    ];
    object(&[], properties)
}

fn regions() -> Value {
    let properties = [
        ("regions", "K by the mesh's physical names", map(defined("permeability"))),
        ("default", "K in all other cells", defined("permeability")),
    ];
    object(&["regions"], properties)
}

fn field() -> Value {
    let properties = [
        ("file", "A path from the case file, or one per axis", any_of([name(), list(name(), 1, 3)])),
        ("format", "Default: by the extension .npy or .grdecl, else grid", choice(keys::FORMATS)),
        ("shape", "The file's cells per axis", per_axis(defined("count"))),
        ("columns", "Numbers from 1 or header names: one, or one per axis", list(defined("count"), 1, 3)),
        ("decimal", "The decimal mark, where the file leaves it open", choice(keys::DECIMAL_MARKS)),
        ("skip", "Lines to pass over at the top", whole_number()),
        ("transpose", "Whether the last axis is the fastest in the file", flag()),
        ("seed", "Selects a generated field", whole_number()),
        ("layer", "One layer, counted from 1", defined("count")),
        ("window", "Half-open index ranges from 0", per_axis(list(whole_number(), 2, 2))),
        ("flip", "Axes to reverse", list(choice(keys::AXES), 0, 3)),
        ("box", "What the field is stretched over; default the block's box", defined("box")),
        ("scale", "A factor for all values", defined("number")),
        ("unit", "The file's unit, which is converted to square metres", choice(keys::UNITS)),
        ("minimum", "Zeros and smaller values are raised to this, in the file's unit", defined("number")),
        ("average", "For a cell that covers several field cells; default geometric", choice(keys::AVERAGES)),
    ];
    object(&[], properties)
}

fn interface() -> Value {
    let properties = [
        ("between", "The names of two blocks", list(name(), 2, 2)),
        ("degree", "Of the mortar; default 0", json!({ "enum": [0, 1] })),
        ("continuous", "For degree 1; default true", flag()),
        ("cells", "Uniform cells along the interface's axes", list(defined("count"), 1, 2)),
    ];
    object(&["between"], properties)
}

fn solver() -> Value {
    let properties = [
        ("method", "Default cg", choice(keys::METHODS)),
        ("preconditioner", "Default auto", choice(keys::PRECONDITIONERS)),
        ("tolerance", "The flux mismatch allowed, relative to the flow; default 1e-8", defined("number")),
        ("max_iterations", "Default 5000", whole_number()),
        ("checkpoint_seconds", "The time between checkpoints; default 600", defined("number")),
    ];
    object(&[], properties)
}

fn output() -> Value {
    let properties = [
        ("fields", "Whether to write the VTK files; default true", flag()),
        ("probes", "Points at which to sample the solution", any_list(defined("probe"))),
        ("lines", "Segments along which to sample it", any_list(defined("line"))),
    ];
    object(&[], properties)
}

fn line() -> Value {
    let properties = [
        ("name", "Its name in the results", name()),
        ("from", "The first point", defined("point")),
        ("to", "The last point", defined("point")),
        ("points", "Default 101", defined("count")),
    ];
    object(&["name", "from", "to"], properties)
}

/// Each property is a key, its description and its schema.
fn object<const N: usize>(required: &[&str], properties: [(&str, &str, Value); N]) -> Value {
    let described = properties.into_iter().map(|(key, description, mut schema)| {
        schema["description"] = description.into();
        (key, schema)
    });
    let properties: Value = described.collect();
    json!({ "type": "object", "properties": properties, "required": required, "additionalProperties": false })
}

fn defined(name: &str) -> Value {
    json!({ "$ref": format!("#/$defs/{name}") })
}

fn any_of<const N: usize>(schemas: [Value; N]) -> Value {
    json!({ "anyOf": schemas.as_slice() })
}

fn choice<T>(choices: &[(&str, T)]) -> Value {
    json!({ "enum": choices.iter().map(|(word, _)| word).collect::<Vec<_>>() })
}

fn list(items: Value, fewest: usize, most: usize) -> Value {
    json!({ "type": "array", "items": items, "minItems": fewest, "maxItems": most })
}

fn any_list(items: Value) -> Value {
    json!({ "type": "array", "items": items })
}

fn per_axis(items: Value) -> Value {
    list(items, 2, 3)
}

fn map(values: Value) -> Value {
    json!({ "type": "object", "additionalProperties": values })
}

fn text() -> Value {
    json!({ "type": "string" })
}

fn name() -> Value {
    json!({ "type": "string", "minLength": 1 })
}

fn flag() -> Value {
    json!({ "type": "boolean" })
}

fn whole_number() -> Value {
    json!({ "type": ["integer", "string"], "minimum": 0 })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_object_has_the_keys_that_the_reader_takes() {
        let schema = schema();
        let keys_of = |object: &Value| {
            object["properties"].as_object().map(|map| map.keys().cloned().collect::<Vec<_>>())
        };
        assert_eq!(keys_of(&schema).unwrap(), keys::CASE);

        let expected = [
            ("block", keys::BLOCK),
            ("segment", keys::SEGMENT),
            ("explicit_lines", keys::EXPLICIT_LINES),
            ("condition", keys::CONDITION),
            ("exact", keys::EXACT),
            ("regions", keys::REGIONS),
            ("field", keys::FIELD),
            ("interface", keys::INTERFACE),
            ("solver", keys::SOLVER),
            ("output", keys::OUTPUT),
            ("probe", keys::PROBE),
            ("line", keys::LINE),
        ];
        let definitions = schema["$defs"].as_object().unwrap();
        assert_eq!(definitions.values().filter_map(keys_of).count(), expected.len());
        for (name, keys) in expected {
            assert_eq!(keys_of(&definitions[name]).unwrap(), keys, "{name}");
        }
    }

    #[test]
    fn every_reference_has_a_definition() {
        let schema = schema();
        for rest in schema.to_string().split("#/$defs/").skip(1) {
            let name = rest.split('"').next().unwrap();
            assert!(schema["$defs"].get(name).is_some(), "{name}");
        }
    }
}
