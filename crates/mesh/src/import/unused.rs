//! Names and places what a file has that gives neither a cell nor the name of a face. Every rank gets the same remarks.

use std::collections::BTreeMap;

use riverbed_parallel::Communicator;

use super::elements::OwnElements;
use super::faces::NONE;
use super::facets::FacetFaces;
use crate::gmsh::{Element, GmshContents, GroupNames, PERIODIC, PhysicalGroups};
use crate::point::describe;
use crate::slice::Remarks;

/// What the elements of each dimension make up.
const ENTITIES: [&str; 4] = ["points", "lines", "surfaces", "volumes"];

/// Reports the sections that are not read, and names that no element has.
pub(super) fn report_sections(file: &GmshContents, remarks: &mut Remarks) {
    remarks.warnings.extend(unused_names(&file.groups));
    remarks.is_periodic = file.skipped.contains(PERIODIC);
    for section in file.skipped.iter().filter(|&&section| section != PERIODIC) {
        remarks.notes.push(format!(
            "the values in the section ${section} are not read; give a permeability by \"regions\", by an expression or \
             from a file of its own"
        ));
    }
}

fn unused_names(groups: &PhysicalGroups) -> Option<String> {
    (!groups.names.is_empty() && !groups.has_members()).then(|| {
        "the file lists physical names, but no element is in a group. Either the groups are empty, or the \
         file is version 2.2 saved with SaveAll, which drops them: save as 4.1, or without SaveAll"
            .to_owned()
    })
}

/// Records that the names of the cells' groups take no condition.
pub(super) fn report_regions(regions: &GroupNames, dimension: usize, remarks: &mut Remarks) {
    let reason =
        format!("this names a region of cells, and a condition needs a group of {}", ENTITIES[dimension - 1]);
    remarks.unusable_names.extend(regions.names.iter().map(|name| (name.clone(), reason.clone())));
}

/// Reports the groups of points, and in 3D those of lines. Gmsh saves such elements without a group too, but those are
/// only the corners and edges of its model. It is collective.
pub(super) fn report_low_dimensions(
    comm: &Communicator,
    file: &mut GmshContents,
    dimension: usize,
    remarks: &mut Remarks,
) {
    for (low, kind) in ENTITIES.iter().enumerate().take(dimension - 1) {
        let (groups, own) = (file.groups.of_dimension(low), OwnElements::take(comm, file, low));
        let places = first_of_each_group(comm, &own, own.elements.iter(), &groups, dimension);
        let needed = ENTITIES[dimension - 1];
        if let Some((name, place)) = places.first() {
            let others =
                if places.len() > 1 { format!(" and {} more", places.len() - 1) } else { String::new() };
            remarks.notes.push(format!(
                "physical groups of {kind} have no effect in a {dimension}D mesh: {name:?} ({place}){others}"
            ));
        }
        remarks.unusable_names.extend(places.into_iter().map(|(name, place)| {
            (
                name,
                format!("this names a group of {kind} ({place}), and a condition needs a group of {needed}"),
            )
        }));
    }
}

/// Reports the facets for which no face has been `found`. It is collective.
pub(super) fn report_stray_facets(
    comm: &Communicator,
    (own, groups): (&OwnElements, &GroupNames),
    (faces, found): (&FacetFaces, &[u32]),
    dimension: usize,
    remarks: &mut Remarks,
) {
    let strays = faces.facets.iter().zip(found).filter(|&(_, &half)| half == NONE);
    let strays = strays.map(|(&facet, _)| &own.elements[facet as usize]);
    let first = |is_named: bool| {
        let facet = strays.clone().find(|facet| groups.of(facet.groups).is_empty() != is_named);
        let name = |facet: &Element| {
            groups.of(facet.groups).first().map(|&group| groups.names[group as usize].clone())
        };
        comm.first(facet.map(|facet| (facet.tag, describe(own.centre(facet), dimension), name(facet))))
    };
    if let Some((tag, place, Some(name))) = first(true) {
        remarks.warnings.push(format!(
            "element {tag} is in a physical group, {name:?}, but is not a face of any cell; it lies at {place}, and such \
             elements are ignored"
        ));
    }
    if let Some((tag, place, _)) = first(false) {
        remarks.notes.push(format!(
            "element {tag}, at {place}, is neither a cell nor a face of one; such {} are ignored",
            ENTITIES[dimension - 1]
        ));
    }
    let reason = |place: String| {
        format!("the elements of this group are not faces of cells ({place}); in Gmsh, embed it in the mesh")
    };
    let places = first_of_each_group(comm, own, strays, groups, dimension);
    remarks.unusable_names.extend(places.into_iter().map(|(name, place)| (name, reason(place))));
}

/// The name of each group that holds some of all ranks' `elements`, and the place of the first.
fn first_of_each_group<'a>(
    comm: &Communicator,
    own: &OwnElements,
    elements: impl Iterator<Item = &'a Element>,
    groups: &GroupNames,
    dimension: usize,
) -> Vec<(String, String)> {
    let mut places = BTreeMap::new();
    for element in elements {
        let place = || format!("element {}, at {}", element.tag, describe(own.centre(element), dimension));
        groups.of(element.groups).iter().for_each(|&group| _ = places.entry(group).or_insert_with(place));
    }
    let mut firsts = BTreeMap::new();
    for (group, place) in comm.all_gather(places).into_iter().flatten() {
        firsts.entry(group).or_insert(place);
    }
    firsts.into_iter().map(|(group, place)| (groups.names[group as usize].clone(), place)).collect()
}
