//! Reading channels, and writing their routings.

use gridlane::ErrorKind;
use gridlane::channel::{Channel, Routing};

use crate::{json, options, read, route, source};

fn try_read(text: &str, words: &str) -> gridlane::Result<(Channel, Vec<String>)> {
    let channel = Channel::read(&source(text), &options(words))?;
    Ok((channel.clone(), channel.warnings().into()))
}

#[test]
fn every_form_gives_the_same_channel() {
    for text in [
        "1 2 0 3\n2 0 0 1",
        "\u{feff}# a comment\r\n\r\n 1\t2\t0\t3 // top\r\n2 0 0 1\r\n\r\n",
        "1.0 2.0 0.0 3.000e+00\n2 0 0 1",
        "1,2,,3\n2, 0, -, 1\n",
        "\"1\";\"2\";\"\";\"3\"\n2;0;0;1;\n",
        "1,2,0,3,,\n,,,,,\n2,0,0,1,,\n",
        "Bottom: 2 0 0 1\nTop: 1 2 0 3",
        "4 3\n1 2\n2 0\n0 0\n3 1",
        "3 4\n1 2\n2 0\n0 0\n3 1",
        "3\n4\n1,2\n2,\n,\n3,1",
        "4\n1 2\n2 0\n0 0\n3 1",
        "1 2 1\n2 0 2\n4 1 3",
        "top,bottom\n1,2\n2,\n0,\n3,1\n,\n",
        "sep=;\ntop;note;bottom\n1E+00;a, b;2\n2;;\n0;not used;\n3;;1 # last",
        "note,top,bottom\n\"two\nlines\",1,2\nx,2,0\ny,0,0\nz,3,1",
        "top: 1 2 0 3 # pins 1,\"first\nbottom: 2 0 0 1 # pitch 0.1\"",
        "top,bottom\n// see a,\"b\n1,2\n2,0\n// c\"\n0,0\n3,1",
        "top,bottom,note\n1,2,see top\n2,0,bottom\n0,0\n3,1,ok",
        "top,note,bottom\r\n1,\"first\r\n# see 1, \"\"2\"\"\r\nlast\",2\r\n2,,0\r\n0,,0\r\n3,,1",
        "\"top: 1, 2, 0, 3\",\n\"bottom: 2, 0, 0, 1\",",
        "top\tnote\tbottom\n1\t\t2\n2\n\t\t0\n3\tx y\t1",
        "\"Bottom\";\"Top\"\n2;1\n0;2\n0;0\n1;3",
        "4 3\ntop bottom\n1 2\n2 0\n0 0\n3 1",
        "column,top,bottom\n1,1,2\n2,2,0\n4,3,1",
        ",top,bottom\n0,1,2\n1,2,0\n2,0,0\n3,3,1",
        "top,1,2,0,3\nbottom,2,0,0,1",
        "\"#nets\",,,\n1,2,0,3\n2,0,0,1",
        "top\tbottom\n1\t2\n2\t\n0\t\n3\t1\n\t\n",
        "\t1\t2\t0\t3\n\t2\t0\t0\t1",
        "\"#col\",\"bottom\",\"top\"\n1,2,1\n2,0,2\n4,1,3",
        "1,2,1,\"#in, out\"\n2,0,2\n4,1,3",
        "\"#channel\",\"rev\"\n1,2,0,3\n2,0,0,1",
        "top,bottom\t# shores\n1,2\t# first\n2,0\t// second\n0,0\n3,1",
        "top bottom # nets, by column\n1 2\n2 0\n0 0\n3 1",
        "\"top:  1\",\" 2\",\"  \",\" 3\"\n\"bottom: 2\",\" 0\",\" 0\",\" 1\"",
        "note,top,bottom\n\"left: unused\",1,2\nx,2,0\ny,0,0\nz,3,1",
        "\"Pin #\"\ttop\tbottom\tnote\n1\t1\t2\tw\n2\t2\t\tx\n3\t\t\ty\n4\t3\t1\tz",
        "column\tnote\ttop\tbottom\n1\t\"#1 input\"\t1\t2\n2\tx\t2\t0\n4\ty\t3\t1",
        "note,top,bottom\n\"#1 input\",1,2\nx,2,0\ny,0,0\nz,3,1",
        "top,\t\tbottom\n1,\t\t2\n2,\t\t0\n0,\t\t0\n3,\t\t1",
        "0 2 1\n1 0 2\n2 0 0\n3 1 3",
    ] {
        let (channel, warnings) = try_read(text, "").unwrap_or_else(|error| panic!("{text:?}: {error}"));
        let beyond = |row: &[u32]| row[4..].iter().any(|&net| net != 0);
        assert_eq!(
            (&channel.top()[..4], &channel.bottom()[..4]),
            (&[1, 2, 0, 3][..], &[2, 0, 0, 1][..]),
            "{text:?}"
        );
        assert!(!beyond(channel.top()) && !beyond(channel.bottom()), "{text:?}");
        assert_eq!(warnings, ["file: net 3 has only one terminal, so it gets no wire"], "{text:?}");
    }
}

#[test]
fn a_file_that_could_be_either_says_so_and_the_option_settles_it() {
    let text = "1 1 3\n2 3 1";
    let (rows, warnings) = try_read(text, "").unwrap();
    assert_eq!(rows.top(), [1, 1, 3]);
    assert!(warnings[0].contains("--format rows or --format yacr"), "{warnings:?}");
    let (yacr, warnings) = try_read(text, "format=yacr").unwrap();
    assert_eq!((yacr.top(), yacr.bottom(), warnings.len()), (&[3, 1][..], &[1, 3][..], 0));
    assert!(try_read("1 2\n2 1", "").unwrap().1[0].contains("--format columns"));
}

#[test]
fn a_spreadsheets_habits_are_understood_or_warned_of() {
    let channel = read("\"# nets\"\n\"top:\",\"1\",\"2\",\n\"bottom:\",\"2\",\"1\",\n");
    assert_eq!((channel.top(), channel.bottom()), (&[1, 2][..], &[2, 1][..]));
    assert_eq!(read("1,2,3,\n3,1,2,1").top(), [1, 2, 3, 0]);
    assert!(try_read("1\t\t2\t3\t4\n2\t1\t\t4\t3", "").unwrap().1[0].starts_with("file:1: tabs in a row"));
    assert_eq!(try_read("# nothing", "").unwrap().1, ["file: the channel is empty"]);
}

#[test]
fn odd_names_are_nets_and_not_comments_or_titles() {
    let names = |text| {
        let channel = read(text);
        let row = |row: &[u32]| {
            Vec::from_iter(row.iter().map(|&net| channel.net_name(net).unwrap_or("-"))).join(" ")
        };
        [row(channel.top()), row(channel.bottom())]
    };
    assert_eq!(names("\"#x\",a,b,\"#x\"\na,\"#x\",0,b # note"), ["#x a b #x", "a #x - b"]);
    assert_eq!(names("top,bottom\n\"#x\",\na,\"#x\"\n,a"), ["#x a -", "- #x a"]);
    assert_eq!(names("\"#---\"\n\"#top shore\",\"rev 2\"\na,b\nb,a\n\"#---\""), ["a b", "b a"]);
    assert_eq!(names("top,bottom\n\"top: c\",\na,\"top: c\"\n,a"), ["top: c a -", "- top: c a"]);
    assert_eq!(names("\"left: c\",\n0,\"left: c\""), ["left: c -", "- left: c"]);
    assert_eq!(names("top,bottom\na,b\n\"left: a, b\",\nb,a"), ["a b", "b a"]);
    assert_eq!(names("top,bottom\n\"#x\",c\na,b\nb,a"), ["#x a b", "c b a"]);
    assert_eq!(names("top a\nbottom a\nleft: top bottom"), ["top a", "bottom a"]);
    assert_eq!(names("top bottom\nbottom top"), ["top bottom", "bottom top"]);
    assert_eq!(names("\"a\"\"b\",c\nc,a\"b"), ["a\"b c", "c a\"b"]);
}

#[test]
fn rows_that_may_be_no_columns_are_warned_of() {
    let warnings = |text| try_read(text, "").unwrap().1;
    assert_eq!(
        warnings("top,bottom\n1,2\n,\n2,1"),
        ["file:3: an empty row is read as a column with no terminal"]
    );
    assert_eq!(
        warnings("top,bottom\n1,2\n#N/A,1\n2,1"),
        ["file:3: #N/A is a spreadsheet's error, and the rest of the line is read as a comment"]
    );
    assert_eq!(
        warnings("top,bottom\nno,no\n1,2\n2,1"),
        ["file: most nets are numbers, but \"no\" is not, so all are read as names"]
    );
}

#[test]
fn a_net_with_one_terminal_is_warned_of() {
    assert_eq!(
        try_read("CLK a 0 b\na clk 0 0\nright: b", "").unwrap().1,
        [
            "file: net CLK has only one terminal, so it gets no wire; net clk differs only in case",
            "file: net clk has only one terminal, so it gets no wire; net CLK differs only in case"
        ]
    );
    assert_eq!(
        try_read("1 2 3 4\n5 6 7 8", "").unwrap().1[5],
        "file: further nets with only one terminal: 3"
    );
}

#[test]
fn faults_are_named_with_their_line() {
    for (text, message) in [
        ("1 2 3 4\n\n1 2 3 4 5", "file:3: the top row has 4 columns, but the bottom row has 5"),
        ("1 2 3 4", "file:1: there is one row"),
        ("1 2 3 4\n1 2 3 4\n1 2 3 4", "file:3: this is a third row"),
        ("9 9\n1 2\n2 1\n0 0", "file:1: 3 columns follow the header"),
        ("3 3\n1 2\n2 1 7 7\n0 0", "file:3: expected `top bottom`"),
        ("1 1 2\n3 2 1\n2 0 0", "file:3: column 2 is out of order"),
        ("1 1 2\n3 2 1\n99999999999 0 0", "file:3: expected a column number"),
        ("a b\nb a\nleft: c", "file: net c leaves through one end but has no terminal"),
        ("1 2 -3 4\n4 2 -3 1", "file: -3 is negative"),
    ] {
        let error = try_read(text, "").unwrap_err();
        assert!(error.kind() == ErrorKind::BadFile && error.to_string().starts_with(message), "{error}");
    }
}

#[test]
fn names_stay_text_in_the_result_and_the_picture() {
    let channel = read("a<b>& \"x y\" q\\ 0\nq\\ a<b>& 0 \"x y\"\nright: q\\");
    assert_eq!(
        [1, 2, 3, 4].map(|net| channel.net_name(net)),
        [Some("a<b>&"), Some("x y"), Some("q\\"), None]
    );
    let routing = route(&channel, &options("model=knock-knee"));
    let saved: serde_json::Value = serde_json::from_str(&json(&routing)).unwrap();
    assert_eq!(saved["wires"][1]["net"], "q\\");

    let mut picture = Vec::new();
    routing.draw(&mut picture).unwrap();
    let picture = String::from_utf8(picture).unwrap();
    assert!(picture.contains("a&lt;b&gt;&amp;") && !picture.contains("a<b>") && picture.contains("layer 3"));
}

#[test]
fn a_result_reads_back_as_it_was() {
    for text in ["1 2\n2 1\nleft: 1", "a b 0 c\nc a b 0\nleft: z\nright: z b", ""] {
        for model in ["model=manhattan", "model=knock-knee"] {
            let channel = read(text);
            let saved = json(&route(&channel, &options(model)));
            let restored = Routing::read(&source(&saved), &channel).unwrap();
            restored.verify().unwrap();
            assert_eq!(json(&restored), saved);
        }
    }
}

#[test]
fn a_cell_that_may_be_misread_gets_a_warning_with_its_line() {
    for (text, expected) in [
        ("top;bottom\n1,0;0,0\n0,0;1,0", "file: \"0,0\" is read as the name of a net"),
        ("top,bottom\na,b\n#RST,#RST\nb,a", "file:3: #RST begins a comment"),
        ("#,top,bottom\n1,a,0\n2,0,0\n3,0,a", "file:1: this is a comment, so the bottom shore comes first"),
        (
            "\n# id top bottom\n1 a 0\n2 0 0\n3 0 a",
            "file:2: this is a comment, so the bottom shore comes first",
        ),
        ("a\tb\ta\tb\t\n\ta\tb\ta\tb", "file:2: a tab before the first net is passed over"),
        ("top,bottom,note\na,b,\"two\nlines\"\nb,a,\"open", "file:4: a quote is never closed"),
    ] {
        let (_, warnings) = try_read(text, "").unwrap();
        assert!(matches!(&warnings[..], [warning] if warning.starts_with(expected)), "{warnings:?}");
    }
    assert_eq!(try_read("#a,b\ntop,bottom\na,b\n# one, two\nb,a", "").unwrap().1, [""; 0]);
    assert_eq!(try_read("top,bottom\n\"x,#y\",a\na,\"x,#y\"", "").unwrap().1, [""; 0]);
}

#[test]
fn a_titled_table_must_agree_with_its_header() {
    let columns = |text| try_read(text, "").map(|(channel, _)| channel.top().len());
    assert_eq!(columns("2 2\ntop,bottom\n1,2\n2,1").unwrap(), 2);
    assert_eq!(columns("3\ntop,bottom\n1,2\n2,1\n,").unwrap(), 3);
    assert_eq!(columns("top\tbottom\n1\t2\n\t\n2\t1").unwrap(), 3);
    assert_eq!(columns("9\ncolumn,top,bottom\n1,1,2\n4,2,1").unwrap(), 9);
    assert_eq!(columns("top,bottom,a,b\nb,a,top,bottom\n,,,").unwrap(), 4);
    // Here the header counts the second line, so that holds two nets.
    assert_eq!(read("3\ntop bottom\na b\nb a").net_name(1), Some("top"));
    for cut_short in ["5 7\ntop,bottom\n1,2\n2,1", "1\ncolumn,top,bottom\n1,1,2\n2,2,1"] {
        let error = columns(cut_short).unwrap_err().to_string();
        assert!(error.starts_with("file:1: 2 columns follow the title row"), "{error}");
    }
}
