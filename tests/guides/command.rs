//! `gridlane guide`.
#![cfg(feature = "cli")]

use std::fs;
use std::path::Path;

use serde_json::{Value, json};

use crate::common::run_program;

fn guide(output: &Path, flags: &str) -> (i32, String, String) {
    let files = "guide --def scrambler.def --lef tech.lef --lef cells.lef -o".split(' ');
    let folder = concat!(env!("CARGO_MANIFEST_DIR"), "/examples/guides");
    run_program(folder, files.chain(output.to_str()).chain(flags.split(' ')))
}

#[test]
fn guides_are_written_and_skipped_nets_listed() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("out.guide");
    let (status, out, errors) =
        guide(&path, "--json --layers M2-M4 --max-fanout 10 --derate 0.1 --derate-layer M4=1");
    assert_eq!((status, &*errors), (0, ""));
    let report: Value = serde_json::from_str(&out).unwrap();
    assert_eq!((&report["skipped"], &report["overflow"]), (&json!(["clk"]), &json!(0)));
    assert_eq!(report["by_layer"][3], json!({"name": "M4", "usage": 0, "capacity": 0, "overflow": 0}));
    let text = fs::read_to_string(&path).unwrap();
    assert_eq!(text.lines().filter(|&line| line == "(").count(), 26);
    assert!(text.contains("\nq\\[0\\]\n(\n") && !text.contains("clk"));
}

#[test]
fn overflow_exits_with_1_and_bad_usage_with_2() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("out.guide");
    for flags in [
        "--derate 1.5",
        "--layers M2-M9",
        "--derate-layer M2",
        "--derate-region 0,0,1=0.5",
        "--lef none",
        "--net-layers clk=M2-M9",
        "--priority none=1",
    ] {
        assert_eq!(guide(&path, flags).0, 2, "{flags}");
        assert!(!path.exists());
    }
    assert_eq!(guide(&path, "--derate-region -1000,-15000,1000,15000=1").0, 1);
    assert!(path.exists());
}

#[test]
fn nets_take_priorities_and_rules() {
    let folder = tempfile::tempdir().unwrap();
    let (path, saved) = (folder.path().join("out.guide"), folder.path().join("grid.json"));
    for layers in ["M3-M4", "2-3"] {
        let flags = format!(
            "--priority q*=3 --width clk=2 --length clk=-900 --net-layers clk={layers} --save {}",
            saved.display()
        );
        assert_eq!(guide(&path, &flags).0, 0);
        let grid = gridlane::grid::Grid::read(&gridlane::Source::open(&saved).unwrap()).unwrap();
        let clock = grid.net("clk").unwrap();
        assert_eq!((clock.width(2), &clock.rules().layers, &clock.rules().length), (2, &(2..=3), &(0..=900)));
        assert_eq!(grid.net(r"q\[0\]").unwrap().rules().priority, 3);
    }
}

#[test]
fn congestion_is_reported_in_microns_and_as_markers() {
    let folder = tempfile::tempdir().unwrap();
    let (path, markers) = (folder.path().join("out.guide"), folder.path().join("out.lyrdb"));
    let flags = format!("--derate-region -1000,-15000,1000,15000=1 --report {}", markers.display());
    let (status, summary, _) = guide(&path, &flags);
    assert!(
        status == 1 && summary.contains("  M3 at (0.00, ") && summary.contains("derate less"),
        "{summary}"
    );
    let report: Value = serde_json::from_str(&guide(&path, &format!("{flags} --json")).1).unwrap();
    let places = report["congestion"].as_array().unwrap();
    assert_eq!(
        (&places[0]["layer"], &places[0]["microns"][0], &places[0]["cause"]),
        (&json!("M3"), &json!(-1.5), &json!("derating"))
    );
    assert_eq!(fs::read_to_string(markers).unwrap().matches("<value>box: (-1.5,").count(), places.len());
}

#[test]
fn the_logs_warnings_are_printed_once() {
    let folder = tempfile::tempdir().unwrap();
    let (status, _, errors) = guide(&folder.path().join("out.guide"), "--max-fanout 0");
    assert_eq!(
        (status, &*errors.lines().filter(|line| line.ends_with("the grid has no nets")).collect::<Vec<_>>()),
        (0, &["gridlane: warning: the grid has no nets"][..])
    );
}

/// Finished wiring is real metal, so it stays on its layer whatever layers the net's new wires get.
#[test]
fn net_layers_bind_new_wires_and_leave_finished_ones() {
    let folder = tempfile::tempdir().unwrap();
    let ports = crate::PORTS.replace("11000 1050", "11000 10050");
    let nets = "NETS 1 ; - n ( PIN a ) ( PIN b ) + FIXED M3 ( 150 1100 ) ( 4500 * ) ; END NETS";
    fs::write(folder.path().join("t.def"), crate::def(&format!("{ports} {nets}"))).unwrap();
    fs::write(folder.path().join("t.lef"), crate::TECH).unwrap();
    let command = "guide --def t.def --lef t.lef --layers none --net-layers n=M1-M2 -o -";
    let (status, out, errors) = run_program(&folder, command.split(' '));
    let on_m3 = Vec::from_iter(out.lines().filter(|line| line.ends_with("M3")));
    assert_eq!((status, &on_m3[..]), (0, &["0 0 6000 3000 M3", "9000 9000 12000 12000 M3"][..]), "{errors}");
}
