//! C programs that prove the library a safe guest. Each says at its top what it checks.

#[path = "../support/mod.rs"]
mod support;

use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

use support::{compile, library_folder, project, run};
use tempfile::TempDir;

/// Each release, and the name by which its client looks for the files that it saved.
const RELEASES: [(&str, &str); 2] = [("0.1", "saved"), ("0.2", "saved-0.2")];

fn frozen(release: &str) -> PathBuf {
    project().join(format!("tests/release-{release}"))
}

/// A folder to run in, with the files that the releases saved.
fn scratch() -> TempDir {
    let folder = tempfile::tempdir().unwrap();
    for (release, saved) in RELEASES {
        std::os::unix::fs::symlink(frozen(release).join("saved"), folder.path().join(saved)).unwrap();
    }
    folder
}

/// The programs print only when they fail, so this also proves that the library prints nothing.
fn run_silently(program: &Path, folder: &Path) {
    let output = Command::new(program)
        .current_dir(folder)
        .env("LD_LIBRARY_PATH", library_folder())
        .env("GRIDLANE_EXAMPLES", project().join("examples"))
        .env("LOCPATH", folder)
        .env("GLIBC_TUNABLES", "glibc.malloc.tcache_count=0")
        .output()
        .unwrap();
    let printed = String::from_utf8_lossy(&[output.stdout, output.stderr].concat()).into_owned();
    assert!(output.status.success() && printed.is_empty(), "{}\n{printed}", output.status);
}

fn check(name: &str, folder: &Path) {
    run_silently(&compile(&project().join(format!("tests/host/{name}.c")), folder), folder);
}

macro_rules! programs {
    ($($name:ident),+) => {$(
        #[test]
        fn $name() {
            check(stringify!($name), scratch().path());
        }
    )+};
}
programs!(
    callbacks,
    cycles,
    exiting,
    forking,
    memory_limit,
    misuse,
    out_of_memory,
    small_stack,
    threads,
    unloading,
    write_signals
);

/// Few machines have such a locale installed, so this makes one with the C library's own tool.
#[test]
fn a_decimal_comma_changes_nothing() {
    let folder = scratch();
    let ascii: String = (0..128).map(|code| format!("<U{code:04X}> \\x{code:02x}\n")).collect();
    let numbers =
        "LC_NUMERIC\ndecimal_point \"<U002C>\"\nthousands_sep \"<U002E>\"\ngrouping 3\nEND LC_NUMERIC\n";
    fs::write(folder.path().join("ascii"), format!("CHARMAP\n{ascii}END CHARMAP\n")).unwrap();
    fs::write(folder.path().join("numbers"), numbers).unwrap();
    // It complains of the categories that are missing. The program checks that the comma is in force.
    let arguments = ["-c", "-f", "./ascii", "-i", "./numbers", "./comma"];
    Command::new("localedef").args(arguments).current_dir(&folder).output().unwrap();
    check("locale", folder.path());
}

#[test]
fn a_host_of_each_release_still_runs() {
    for (release, _) in RELEASES {
        let folder = scratch();
        let client = folder.path().join("client");
        run(Command::new("cc")
            .args(["-std=c99", "-Wall", "-Wextra", "-pedantic", "-Werror", "-I"])
            .args([frozen(release), frozen(release).join("client.c"), "-o".into(), client.clone()])
            .args(["-L".into(), library_folder(), "-lgridlane".into()]));
        run_silently(&client, folder.path());
    }
}

fn read(path: impl AsRef<Path>) -> String {
    fs::read_to_string(project().join(path)).unwrap()
}

/// A header's calls and constants, without comments and line breaks.
fn declarations(header: &str) -> Vec<String> {
    let code: String =
        header.split("/*").map(|part| part.split_once("*/").map_or(part, |(_, code)| code)).collect();
    let one_line = |text: &str| text.split_whitespace().collect::<Vec<_>>().join(" ");
    code.split("\n\n").map(one_line).filter(|item| item.to_lowercase().contains("gln_")).collect()
}

/// The name and the parameters of each call.
fn calls(header: &str) -> Vec<(String, String)> {
    let call = |item: &String| {
        let (start, parameters) = item.split_once('(').filter(|_| !item.starts_with("typedef"))?;
        Some((start[start.find("gln_")?..].into(), parameters.into()))
    };
    let calls: Vec<_> = declarations(header).iter().filter_map(call).collect();
    assert!(calls.len() > 150);
    calls
}

#[test]
fn the_header_keeps_every_declaration_of_each_release() {
    let without_parameter_names = |declaration: &String| -> Vec<String> {
        let is_of_a_name = |letter: char| letter.is_alphanumeric() || letter == '_';
        let parts = declaration.split_inclusive([',', ')']);
        parts
            .map(|part| {
                part.strip_suffix([',', ')']).map_or(part, |part| part.trim_end_matches(is_of_a_name)).into()
            })
            .collect()
    };
    let today: Vec<_> =
        declarations(&read("include/gridlane.h")).iter().map(without_parameter_names).collect();
    for (release, _) in RELEASES {
        for declaration in declarations(&read(frozen(release).join("gridlane.h"))) {
            assert!(today.contains(&without_parameter_names(&declaration)), "{release}: {declaration}");
        }
    }
}

#[test]
fn the_table_of_calls_lacks_none() {
    let released = RELEASES.map(|(release, _)| read(frozen(release).join("calls.h")));
    let table = released.concat() + &read("tests/host/misuse.c");
    for (name, _) in calls(&read("include/gridlane.h")) {
        assert!(table.contains(&format!("ROW({name},")), "add {name} to tests/host/misuse.c");
    }
}

#[test]
fn the_table_of_jobs_lacks_no_long_call() {
    let table = read("tests/host/jobs.h");
    let only_read_options = [
        "gln_create_slice_router",
        "gln_get_design_skipped_nets",
        "gln_get_design_guides",
        "gln_save_design_guides",
        "gln_get_design_guide_warnings",
    ];
    // These only put into words what `gln_get_design_congestion` finds.
    let table = table + "gln_get_design_congestion_report( gln_save_design_congestion(";
    // The loaders share their reading of a file, so a few stand for all here. This cancels each of them.
    let table = table + &read("tests/c/loaders.c");
    for (name, parameters) in calls(&read("include/gridlane.h")) {
        if parameters.contains(", gln_options options") && !only_read_options.contains(&name.as_str()) {
            assert!(table.contains(&format!("{name}(")), "add {name} to tests/host/jobs.h");
        }
    }
}
