//! The program as its users run it, in temporary folders.
//!
//! A test that needs QGIS, a browser or an office suite stands in a module named `desktop`, which `make quick-test` skips.

mod assessment;
mod attributes;
mod bad_input;
mod calibration;
mod cases;
mod chapter;
mod commands;
mod contours;
mod deliverables;
mod drawings;
mod drift;
mod earthworks;
mod enclosures;
mod engines;
mod folder;
mod guards;
mod iso;
mod laws;
mod layers;
mod layout;
mod moving;
mod ordinary;
mod planning;
mod plugin;
mod previews;
mod real_data;
mod reflections;
mod released;
mod resuming;
mod roofs;
mod schedules;
mod scripting;
mod side_paths;
mod stages;
mod summaries;
mod surveys;
mod terrain;
mod waits;
mod words;
mod workbooks;
mod worst_case;
