//! The program's inputs and outputs. In place of a file's name, `-` is standard input or standard output.

use std::error::Error;
use std::fmt::Display;
use std::io::{self, BufWriter, Write};
use std::path::{Path, PathBuf};
use std::sync::OnceLock;

use gridlane::{Options, Source};

type Outcome = Result<(), Box<dyn Error>>;

/// What standard output is reserved for, if not for the summary.
static STANDARD_OUTPUT: OnceLock<Content> = OnceLock::new();

/// The options under which every input is read and unpacked.
static READING_OPTIONS: OnceLock<Options> = OnceLock::new();

#[derive(Clone, Copy, PartialEq)]
enum Content {
    Json,
    File,
}

pub fn is_dash(path: &Path) -> bool {
    path.as_os_str() == "-"
}

/// Holds every input to the memory limit of these options. Call it before any is read.
pub fn read_under(options: &Options) {
    READING_OPTIONS.get_or_init(|| options.clone());
}

pub fn reading_options() -> &'static Options {
    READING_OPTIONS.get_or_init(Options::new)
}

/// Reads an input.
pub fn open(path: impl AsRef<Path>) -> gridlane::Result<Source> {
    match is_dash(path.as_ref()) {
        true => Source::from_reader("standard input", io::stdin().lock(), reading_options()),
        false => Source::open_with(path, reading_options()),
    }
}

pub fn reserve_standard_output_for_json() -> Outcome {
    reserve_standard_output(Content::Json)
}

fn reserve_standard_output(content: Content) -> Outcome {
    if *STANDARD_OUTPUT.get_or_init(|| content) != content {
        return Err("--json and the output `-` cannot both go to standard output".into());
    }
    Ok(())
}

/// Refuses outputs that cannot be written, or that would replace an input or one another, before any work is
/// done or any file is touched.
pub fn check_outputs(inputs: &[&Path], outputs: &[Option<&Path>]) -> Outcome {
    if inputs.iter().filter(|input| is_dash(input)).count() > 1 {
        return Err("only one input can be `-`, which is standard input".into());
    }
    let (piped, files): (Vec<&Path>, Vec<&Path>) =
        outputs.iter().flatten().partition(|output| is_dash(output));
    match piped.len() {
        0 => {}
        1 => reserve_standard_output(Content::File)?,
        _ => return Err("only one output can be `-`, which is standard output".into()),
    }
    // Standard input may be a file too.
    let inputs = inputs.iter().map(|&input| if is_dash(input) { Path::new("/dev/stdin") } else { input });
    let mut taken: Vec<_> = inputs.filter_map(Identity::of).collect();
    for output in files {
        gridlane::check_writable(output)?;
        let Some(identity) = Identity::of(output) else { continue };
        if taken.contains(&identity) {
            return Err(
                format!("cannot write {}: it is also an input, or another output", output.display()).into()
            );
        }
        taken.push(identity);
    }
    Ok(())
}

/// What two paths have in common if they lead to the same file.
#[derive(PartialEq)]
enum Identity {
    #[cfg(unix)]
    Inode([u64; 2]),
    Path(PathBuf),
}

impl Identity {
    /// A pipe or a device has none, since writing to it twice replaces nothing.
    fn of(path: &Path) -> Option<Self> {
        let Ok(metadata) = path.metadata() else { return Self::of_new_file(path) };
        #[cfg(unix)]
        let identity = {
            use std::os::unix::fs::MetadataExt;
            Self::Inode([metadata.dev(), metadata.ino()])
        };
        #[cfg(not(unix))]
        let identity = Self::Path(path.canonicalize().ok()?);
        metadata.is_file().then_some(identity)
    }

    /// A file that is yet to be made, perhaps at the end of a few dangling links.
    fn of_new_file(path: &Path) -> Option<Self> {
        const MAX_LINKS: usize = 40;
        let follow = |link: &PathBuf| Some(link.parent()?.join(link.read_link().ok()?));
        let path = std::iter::successors(std::path::absolute(path).ok(), follow).take(MAX_LINKS).last()?;
        Some(Self::Path(path.parent()?.canonicalize().ok()?.join(path.file_name()?)))
    }
}

pub fn save_if_asked(path: Option<&Path>, write: impl FnOnce(&mut dyn Write) -> io::Result<()>) -> Outcome {
    match path {
        None => Ok(()),
        Some(path) if is_dash(path) => write_to(io::stdout().lock(), "standard output", write),
        Some(path) => Ok(gridlane::save(path, write)?),
    }
}

/// Prints a command's summary or its JSON. The summary goes to standard error if a file has standard output.
pub fn print(write: impl FnOnce(&mut dyn Write) -> io::Result<()>) -> Outcome {
    match STANDARD_OUTPUT.get() {
        Some(Content::File) => write_to(io::stderr().lock(), "standard error", write),
        _ => write_to(io::stdout().lock(), "standard output", write),
    }
}

/// A reader that has left, as `head` does, is no error.
fn write_to(stream: impl Write, name: &str, write: impl FnOnce(&mut dyn Write) -> io::Result<()>) -> Outcome {
    let mut out = BufWriter::with_capacity(1 << 16, stream);
    match write(&mut out).and_then(|()| out.flush()) {
        Err(error) if error.kind() != io::ErrorKind::BrokenPipe => {
            Err(format!("cannot write to {name}: {error}").into())
        }
        _ => Ok(()),
    }
}

/// Writes a line to standard error. If that is full or closed, the line is lost and the command goes on.
pub fn tell(message: impl Display) {
    let _ = writeln!(io::stderr(), "gridlane: {message}");
}
