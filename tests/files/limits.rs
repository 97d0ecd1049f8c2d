//! A grid that is too large for the option `memory-limit` is refused as soon as its size is read.

use gridlane::grid::{Direction, GateArray, Grid, Layer};
use gridlane::place::Circuit;
use gridlane::{ErrorKind, Options};

use crate::source;

#[test]
fn a_huge_grid_is_refused_from_its_header() {
    let mut options = Options::new();
    options.set("memory-limit", 500).unwrap();
    let json = r#"{"format": "gridlane-grid", "version": 1, "width": 16000, "height": 16000, "layers": [{"direction": "both"}]}"#;
    let circuit = format!(r#"{{"format": "gridlane-circuit", "version": 1, "grid": {json}, "cells": []}}"#);
    let master = r#"{"style": "polycell", "columns": 15996, "rows": 7997, "horizontal_tracks": 1, "vertical_tracks": 1}"#;
    let grid = Grid::new(16_000, 16_000, &[Layer::new(Direction::Both)]).unwrap();
    // The text formats end after their first line, so any other error would show that the reader went on.
    for outcome in [
        Grid::read_with(&source("grid 16000 16000"), &options).map(drop),
        Grid::read_with(&source("grid 8000 8000 4"), &options).map(drop),
        Grid::read_ispd2024(&source("4 8000 8000"), &source(""), &options).map(drop),
        Grid::read_with(&source(json), &options).map(drop),
        Circuit::read_with(&source(&circuit), &options).map(drop),
        Circuit::read_hmetis_with(&source(""), &grid, &options).map(drop),
        GateArray::read_with(&source(master), &options).map(drop),
    ] {
        // Each has 256 million points, of 8 bytes.
        let error = outcome.unwrap_err();
        assert_eq!(error.kind(), ErrorKind::OutOfMemory, "{error}");
        assert!(error.to_string().ends_with("needs 1954 MiB, but option memory-limit is 500 MiB"), "{error}");
    }
    Grid::read(&source(json)).unwrap();
}

#[cfg(feature = "cli")]
#[test]
fn every_command_unpacks_within_the_memory_limit() {
    let folder = tempfile::tempdir().unwrap();
    gridlane::save(folder.path().join("big.gz"), |out| out.write_all(&vec![b' '; 5 << 20])).unwrap();
    let designs = ["guide", "detail", "check"].map(|name| format!("{name} --def big.gz --lef big.gz"));
    let others =
        ["route", "estimate", "edit", "check", "place", "channel", "count", "bus", "gate-array", "pcb"];
    for command in designs.into_iter().chain(others.map(|name| format!("{name} big.gz"))) {
        let extra: &[&str] = if command.starts_with("pcb") { &["--match", "a,b=1"] } else { &[] };
        let words = command.split(' ').chain(["--memory-limit", "1"]).chain(extra.iter().copied());
        let (status, _, errors) = crate::common::run_program(&folder, words);
        assert!(
            status == 2 && errors.contains("cannot unpack") && errors.contains("memory-limit is 1 MiB"),
            "{command}: {errors}"
        );
    }
}
