//! The README and the tutorials, followed as a reader would follow them.

use std::fs;
use std::path::Path;
use std::process::Command;

use crate::support::{compile, project, run};

/// The language and the text of each fenced block of a page.
fn blocks(page: &str) -> Vec<(String, String)> {
    let text = fs::read_to_string(project().join(page)).unwrap();
    let inside = text.split("```").skip(1).step_by(2);
    inside
        .map(|block| block.split_once('\n').unwrap())
        .map(|(kind, text)| (kind.into(), text.into()))
        .collect()
}

/// Runs a script in a new folder that has the examples, and gives what it prints. `GRIDLANE_PROGRAM` names an
/// installed program to run in place of the one just built.
fn run_script(script: &str) -> String {
    let folder = tempfile::tempdir().unwrap();
    std::os::unix::fs::symlink(project().join("examples"), folder.path().join("examples")).unwrap();
    let program = std::env::var("GRIDLANE_PROGRAM").unwrap_or(env!("CARGO_BIN_EXE_gridlane").into());
    let script = format!("gridlane() {{ \"$0\" \"$@\"; }}\n{script}");
    run(Command::new("bash").args(["-ec", &script, &program]).current_dir(folder.path()))
}

/// A line's words. Lengths and counts of vias change with the routers, so a line that has a fraction keeps no number.
fn words(line: &str) -> Vec<&str> {
    let has_fraction = line.split_whitespace().any(|word| word.contains('.') && word.parse::<f64>().is_ok());
    line.split_whitespace().filter(|word| !has_fraction || word.parse::<f64>().is_err()).collect()
}

/// Runs a page's commands, and requires each line of output that the page shows after the commands before it.
fn follow(page: &str) {
    const END_OF_STEP: &str = "-- end of step --\n";
    let (mut script, mut shown) = (String::new(), Vec::new());
    for (kind, text) in blocks(page) {
        if kind == "sh" {
            script += &text;
        } else {
            script += &format!("echo {END_OF_STEP}");
            shown.push(text);
        }
    }
    let output = run_script(&script);
    assert!(shown.len() >= 4 && output.matches(END_OF_STEP).count() == shown.len());
    for (printed, shown) in output.split(END_OF_STEP).zip(shown) {
        for line in shown.lines().filter(|&line| line != "…") {
            assert!(
                printed.lines().any(|other| words(other) == words(line)),
                "{line:?} is not in\n{printed}"
            );
        }
    }
}

#[test]
fn the_chip_tutorial_can_be_followed() {
    follow("docs/tutorial-chip.md");
}

#[test]
fn the_board_tutorial_can_be_followed() {
    follow("docs/tutorial-board.md");
}

#[test]
fn the_readmes_commands_and_program_work() {
    let blocks = blocks("README.md");
    let first = |wanted: &str| &blocks.iter().find(|(kind, _)| kind == wanted).unwrap().1;
    let output = run_script(&first("sh").replace("cargo run --release --", "gridlane"));
    assert!(output.contains("violations none") && output.contains("14 of 14 nets meet"), "{output}");

    let folder = tempfile::tempdir().unwrap();
    std::os::unix::fs::symlink(project().join("examples"), folder.path().join("examples")).unwrap();
    fs::write(folder.path().join("readme.c"), first("c")).unwrap();
    run(Command::new(compile(&folder.path().join("readme.c"), folder.path())).current_dir(folder.path()));
    assert!(fs::read_to_string(folder.path().join("mac.routed.def")).unwrap().contains("+ ROUTED"));
}

/// The anchor that GitHub gives a heading.
fn anchor_of(heading: &str) -> String {
    let mut parts = heading.trim_start_matches(['#', ' ']).split("](");
    let text = parts.next().into_iter().chain(parts.filter_map(|part| Some(part.split_once(')')?.1)));
    let kept = text.flat_map(str::chars).filter(|c| c.is_alphanumeric() || " -_".contains(*c));
    kept.collect::<String>().to_lowercase().replace(' ', "-")
}

#[test]
fn every_link_leads_somewhere() {
    let pages = fs::read_dir(project().join("docs")).unwrap().map(|entry| entry.unwrap().path());
    let pages = pages.chain(["README.md", "CHANGELOG.md"].map(|name| project().join(name)));
    let mut broken = Vec::new();
    for page in pages.filter(|page| page.extension().is_some_and(|extension| extension == "md")) {
        let text = fs::read_to_string(&page).unwrap();
        let prose: String = text.split("```").step_by(2).collect();
        let links = prose.split("](").skip(1).filter_map(|rest| Some(rest.split_once(')')?.0));
        for link in links.filter(|link| !link.contains("://")) {
            let (file, anchor) = link.split_once('#').unwrap_or((link, ""));
            let target = if file.is_empty() { page.clone() } else { page.parent().unwrap().join(file) };
            let has_heading = |target: &Path| {
                fs::read_to_string(target)
                    .unwrap()
                    .lines()
                    .any(|line| line.starts_with('#') && anchor_of(line) == anchor)
            };
            if !target.exists() || !anchor.is_empty() && !has_heading(&target) {
                broken.push(format!("{}: {link}", page.display()));
            }
        }
    }
    assert!(broken.is_empty(), "{broken:#?}");
}
