//! The program treats paths, descriptors and `-` as other Unix tools do.

use std::fs::{self, Permissions};
use std::os::unix::fs::{MetadataExt, PermissionsExt, chown, symlink};
use std::os::unix::process::{CommandExt, ExitStatusExt};
use std::path::PathBuf;
use std::process::Command;

use tempfile::TempDir;

const PROBLEM: &str = "grid 3 1\nvertical capacity 1\nhorizontal capacity 1\nnum net 1\na 0 2\n0 0\n2 0\n";
/// Its only route, from either end.
const ROUTES: [&str; 2] = ["a 0\n(0,0,1)-(2,0,1)\n!\n", "a 0\n(2,0,1)-(0,0,1)\n!\n"];
const NOBODY: u32 = 65_534;

/// A folder that holds the problem as `in`. Root may write anywhere, so it runs the commands as another user.
struct Shell {
    folder: TempDir,
    is_root: bool,
}

impl Shell {
    fn new() -> Self {
        let folder = tempfile::tempdir().unwrap();
        let is_root = folder.path().metadata().unwrap().uid() == 0;
        // That user may be unable to reach the build's folder.
        let copy = Command::new("cp").arg(env!("CARGO_BIN_EXE_gridlane")).arg(folder.path()).status();
        assert!(copy.unwrap().success());
        if is_root {
            chown(&folder, Some(NOBODY), Some(NOBODY)).unwrap();
        }
        fs::write(folder.path().join("in"), PROBLEM).unwrap();
        Self { folder, is_root }
    }

    /// The exit status, standard output and standard error of a script.
    fn run(&self, script: &str) -> (i32, String, String) {
        let mut command = Command::new("sh");
        command
            .args(["-c", &script.replace("gridlane", "./gridlane")])
            .current_dir(&self.folder)
            .env_remove("TMPDIR");
        if self.is_root {
            command.uid(NOBODY).gid(NOBODY);
        }
        let output = command.output().unwrap();
        let [out, errors] = [output.stdout, output.stderr].map(|bytes| String::from_utf8(bytes).unwrap());
        (output.status.code().unwrap(), out, errors)
    }

    #[track_caller]
    fn succeed(&self, script: &str) -> String {
        let (status, out, errors) = self.run(script);
        assert_eq!(status, 0, "{errors}");
        out
    }

    #[track_caller]
    fn refuse(&self, script: &str, cause: &str) {
        let (status, _, errors) = self.run(script);
        assert!(status == 2 && errors.contains(cause), "{script}: {status}, {errors}");
    }

    fn path(&self, name: &str) -> PathBuf {
        self.folder.path().join(name)
    }

    fn read(&self, name: &str) -> String {
        fs::read_to_string(self.path(name)).unwrap()
    }

    fn has_routes(&self, name: &str) -> bool {
        ROUTES.contains(&&*self.read(name))
    }
}

#[test]
fn a_descriptor_is_written_where_it_stands() {
    let shell = Shell::new();
    shell.succeed("gridlane route in -o out > summary");
    let (routes, summary) = (shell.read("out"), shell.read("summary"));
    assert!(shell.has_routes("out"));
    shell.succeed("echo old > log; gridlane route in -o /dev/stdout >> log");
    assert_eq!(shell.read("log"), format!("old\n{routes}{summary}"));
    shell.succeed("{ echo first; gridlane route in -o /dev/fd/1; echo last; } > log");
    assert_eq!(shell.read("log"), format!("first\n{routes}{summary}last\n"));
    shell.succeed("echo old > log; gridlane route in -o /dev/fd/5 5>> log");
    assert_eq!(shell.read("log"), format!("old\n{routes}"));
    shell.refuse("gridlane route in -o /dev/fd/5 5< log", "only for reading");
}

#[test]
fn a_dash_is_standard_input_or_output() {
    let shell = Shell::new();
    let (status, out, errors) = shell.run("gridlane route - -o - < in");
    assert!(status == 0 && ROUTES.contains(&&*out) && errors.contains("2 tiles"), "{out}{errors}");
    assert!(!shell.path("-").exists());
    assert!(shell.succeed("gridlane route in -o - | gridlane check in - --json").contains("\"length\":2,"));
    shell.succeed("gridlane route in --save - | gridlane check -");
    shell.refuse("echo grid | gridlane route -", "standard input:1");
    shell.refuse("gridlane route in -o - --json", "cannot both go to standard output");
    shell.refuse("gridlane route in -o - --svg -", "only one output");
    shell.refuse("gridlane check - - < in", "only one input");
}

#[test]
fn links_are_written_through() {
    let shell = Shell::new();
    shell
        .succeed("mkdir sub; ln -s ../made sub/link; ln -s sub/link dangling; gridlane route in -o dangling");
    assert!(shell.has_routes("made") && shell.path("dangling").is_symlink());
    shell.succeed("seq 100 > long; ln long twin; gridlane route in -o long");
    shell.succeed("echo > short; ln short other; gridlane route in -o short");
    assert!(shell.has_routes("twin") && shell.has_routes("other"));
    shell.refuse("cp in copy; ln copy alias; gridlane route copy -o alias", "also an input");
    shell.refuse("gridlane route - -o copy < copy", "also an input");
    shell.refuse("ln -s new to-new; gridlane route in -o new --svg to-new", "another output");
    symlink("loop", shell.path("loop")).unwrap();
    shell.refuse("gridlane route in -o loop", "too many symbolic links");
}

#[test]
fn the_files_own_permissions_decide() {
    let shell = Shell::new();
    shell.refuse("echo old > kept; chmod 444 kept; gridlane route in -o kept", "Permission denied");
    assert_eq!(shell.read("kept"), "old\n");
    shell.succeed("echo old > private; chmod 640 private; gridlane route in -o private");
    assert_eq!(shell.path("private").metadata().unwrap().mode() & 0o777, 0o640);
    shell.succeed("umask 027; gridlane route in -o fresh");
    assert_eq!(shell.path("fresh").metadata().unwrap().mode() & 0o777, 0o640);

    shell.succeed("mkdir closed; seq 100 > closed/open; chmod 555 closed; gridlane route in -o closed/open");
    assert!(shell.has_routes("closed/open"));
    // The input does not exist, so this message shows that the output was judged first.
    shell.refuse("gridlane route missing -o closed/new", "cannot write closed/new: Permission denied");
    fs::set_permissions(shell.path("closed"), Permissions::from_mode(0o755)).unwrap();
}

#[test]
#[cfg(target_os = "linux")]
fn a_full_standard_error_changes_no_exit_status() {
    let shell = Shell::new();
    assert_eq!(shell.run("gridlane route missing 2> /dev/full").0, 2);
    assert_eq!(shell.run("sed 's/net 1/net 2/' in | gridlane route - 2> /dev/full").0, 0);
    shell.refuse("gridlane route in -o /dev/full", "No space left");
}

/// The test runs itself again as the process to be killed.
#[test]
fn a_process_that_is_killed_while_saving_leaves_only_the_old_file() {
    const VICTIM: &str = "GRIDLANE_TEST_SAVE_AND_DIE";
    if let Some(path) = std::env::var_os(VICTIM) {
        let _ = gridlane::save(path, |out| {
            out.write_all(&[b'x'; 1 << 18])?;
            Command::new("sh").args(["-c", "kill -KILL $PPID"]).status()?;
            loop {
                std::thread::park();
            }
        });
        return;
    }
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("result");
    fs::write(&path, "old").unwrap();
    let mut victim = Command::new(std::env::current_exe().unwrap());
    let status = victim.arg("killed_while_saving").env(VICTIM, &path).output().unwrap().status;
    assert_eq!(status.signal(), Some(9));
    assert_eq!(fs::read_to_string(path).unwrap(), "old");
    assert_eq!(fs::read_dir(&folder).unwrap().count(), 1);
}

#[test]
fn a_writer_that_refuses_its_content_keeps_the_status_of_its_release() {
    use gridlane::ErrorKind;
    use gridlane::design::Design;
    use gridlane::grid::{Axis, GateArray, Net, Point};

    let (folder, options) = (tempfile::tempdir().unwrap(), gridlane::Options::new());
    let mut design = Design::new(&[[0, 0], [9000, 9000]]).unwrap();
    design.add_layer("M1", Axis::X, 200, 100, 100).unwrap();
    let mut grid = design.to_grid(&options).unwrap();
    grid.add_net(Net::new("two words", &[Point::new(0, 1, 0), Point::new(2, 1, 0)]).unwrap()).unwrap();
    let routing = gridlane::global::route(&grid, &options).unwrap();
    let master =
        r#"{"style": "polycell", "columns": 2, "rows": 1, "horizontal_tracks": 1, "vertical_tracks": 1}"#;
    let array = GateArray::read(&crate::source(master)).unwrap();

    let path = folder.path().join("out");
    let kinds = [
        gridlane::save(&path, |out| routing.write_guides(out)),
        gridlane::save(&path, |out| design.write_guides(&routing, &options, out)),
        gridlane::save(&path, |out| array.draw(&routing, out)),
    ];
    assert_eq!(
        kinds.map(|saved| saved.unwrap_err().kind()),
        [ErrorKind::Io, ErrorKind::InvalidArgument, ErrorKind::InvalidArgument]
    );
}
