//! What the reader does with each keyword. Those that are not named here are skipped with their data.

use super::arrays::Array;

/// Eclipse keywords have at most this many characters.
pub const KEYWORD_LENGTH: usize = 8;

/// The parts of a deck, in their order. A file without such keywords is a part of the GRID section.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub enum Section {
    /// RUNSPEC and GRID.
    #[default]
    Grid,
    Edit,
    /// PROPS, REGIONS and SOLUTION.
    Properties,
    /// SUMMARY and SCHEDULE.
    Schedule,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Keyword {
    Section(Section),
    Shape,
    /// A system of units, or a keyword of one record that says something about the grid.
    Setting,
    Array(Array),
    /// DXV, DYV or DZV, by axis.
    Widths(usize),
    /// COORD, ZCORN or DEPTHZ.
    Corners,
    Box,
    EndBox,
    /// A list of records that each change an array.
    Edits,
    /// MULTREGP.
    RegionPoreVolumes,
    /// A multiplier of the flow between cells, which is harmless as long as it is 1.
    Multiplier,
    Include,
    Paths,
    End,
    EndInclude,
    /// The next line is free text.
    Title,
    /// One record whose items may look like keywords.
    Report,
    /// Records that open with a name, which may look like a keyword. They are not applied, with this consequence.
    Named(&'static str),
    /// It is not applied, with this consequence.
    NotApplied(&'static str),
    Refused,
}

const SKIPPED_CONNECTIONS: &str = "the flow between cells follows from K alone";
const NO_AQUIFERS: &str = "water enters only where the case says";

impl Keyword {
    /// `name` is in capitals.
    pub fn named(name: &str) -> Option<Self> {
        Some(match name {
            "RUNSPEC" | "GRID" => Self::Section(Section::Grid),
            "EDIT" => Self::Section(Section::Edit),
            "PROPS" | "REGIONS" | "SOLUTION" => Self::Section(Section::Properties),
            "SUMMARY" | "SCHEDULE" => Self::Section(Section::Schedule),
            "DIMENS" | "SPECGRID" => Self::Shape,
            "METRIC" | "FIELD" | "LAB" | "PVT-M" | "RADIAL" | "SPIDER" => Self::Setting,
            "FILEUNIT" | "GRIDUNIT" | "GRIDOPTS" | "MINPV" | "MINPORV" | "MAPAXES" | "GDORIENT" => {
                Self::Setting
            }
            "DXV" => Self::Widths(0),
            "DYV" => Self::Widths(1),
            "DZV" => Self::Widths(2),
            "COORD" | "ZCORN" | "DEPTHZ" => Self::Corners,
            "BOX" => Self::Box,
            "ENDBOX" => Self::EndBox,
            "EQUALS" | "ADD" | "MULTIPLY" | "MINVALUE" | "MAXVALUE" | "COPY" | "OPERATE" => Self::Edits,
            "EQUALREG" | "ADDREG" | "MULTIREG" | "COPYREG" | "OPERATER" => Self::Edits,
            "MULTREGP" => Self::RegionPoreVolumes,
            "MULTX" | "MULTY" | "MULTZ" | "MULTX-" | "MULTY-" | "MULTZ-" => Self::Multiplier,
            "INCLUDE" => Self::Include,
            "PATHS" => Self::Paths,
            "END" => Self::End,
            "ENDINC" => Self::EndInclude,
            "TITLE" => Self::Title,
            "RPTGRID" | "RPTGRIDL" | "RPTINIT" | "RPTEDIT" | "RPTPROPS" | "RPTREGS" | "RPTSOL" | "RPTRST"
            | "RPTSCHED" | "OUTSOL" => Self::Report,
            "FAULTS" | "THPRESFT" => Self::Named("water crosses the faults freely"),
            "PINCH" | "PINCHOUT" | "PINCHREG" | "PINCHXY" => {
                Self::NotApplied("no water passes through inactive cells that have a thickness")
            }
            "AQUANCON" | "AQUCON" | "AQUNUM" | "AQUNNC" | "AQUCT" | "AQUFET" | "AQUFETP" | "AQUFLUX"
            | "AQUCHWAT" | "BC" | "BCCON" => Self::NotApplied(NO_AQUIFERS),
            "DUALPORO" | "DUALPERM" => {
                Self::NotApplied("matrix and fractures are read as layers of one rock")
            }
            "EDITNNCR" | "TRANR" | "TRANTHT" | "THPRES" | "DZNET" | "ISOLNUM" => {
                Self::NotApplied(SKIPPED_CONNECTIONS)
            }
            "ADDZCORN" | "EQLZCORN" | "COARSEN" | "RADFIN4" => Self::NotApplied("the cells stay as they are"),
            "PYINPUT" => Self::NotApplied("its Python code is not run"),
            "IMPORT" | "GDFILE" | "COPYBOX" | "TRANX" | "TRANY" | "TRANZ" | "NNC" | "EDITNNC" | "CARFIN"
            | "RADFIN" | "REFINE" => Self::Refused,
            // These ask for result files, or for the capillary pressure's scaling.
            "MULTIN" | "MULTOUT" | "MULTOUTS" | "MULTSAVE" | "PERMJFUN" => return None,
            _ => match Array::named(name) {
                Some(array) => Self::Array(array),
                None if name.starts_with("PERM") || name.starts_with("MULT") => Self::Refused,
                None => return None,
            },
        })
    }

    /// Whether it can change K, the active cells or the flow between cells.
    pub fn changes_flow(self) -> bool {
        match self {
            Self::Array(array) => !array.is_region(),
            _ => matches!(self, Self::Edits | Self::RegionPoreVolumes | Self::Multiplier | Self::Refused),
        }
    }
}

/// Whether a word at the start of a line shows that the record before it lacks its `/`.
pub fn ends_record(word: &str) -> bool {
    Keyword::named(&word.to_ascii_uppercase()).is_some_and(|keyword| keyword != Keyword::Setting)
}

/// Whether a file whose first word is this is taken for a deck.
pub fn opens_deck(word: &str) -> bool {
    const COMMON: [&str; 10] = [
        "ECHO", "NOECHO", "MAPUNITS", "COORDSYS", "GRIDFILE", "INIT", "NEWTRAN", "NONNC", "SKIP300",
        "MESSAGES",
    ];
    word.len() <= KEYWORD_LENGTH && (Keyword::named(word).is_some() || COMMON.contains(&word))
}
