//! The program as its users run it, in temporary folders.

mod bad_input;
mod cases;
mod commands;
mod contours;
mod deliverables;
mod earthworks;
mod enclosures;
mod engines;
mod folder;
mod guards;
mod laws;
mod layers;
mod layout;
mod planning;
mod real_data;
mod reflections;
mod released;
mod resuming;
mod roofs;
mod side_paths;
mod stages;
mod terrain;
