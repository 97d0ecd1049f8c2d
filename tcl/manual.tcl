# Prints the text of gridlane::help as C initialisers: for each command, the comment of its call in Tcl's words.
#
#     tclsh manual.tcl gridlane.h commands.def

set line_width 100

# The commands that are no C call.
set own {
    get_statistics "Reads all the figures of an object as a dict."
    free "Frees objects. Those that are left are freed with the interpreter."
    help "Describes the command of that name. Otherwise it lists the commands whose names match the pattern or\
        hold it, or all of them."
}

proc read_file {path} {
    set file [open $path]
    fconfigure $file -encoding utf-8
    set text [read $file]
    close $file
    return $text
}

# Leaves out what only C has, such as counts and null pointers.
proc in_tcls_words {comment words} {
    set text [regsub -all {\s+} [regsub -all -line {^ \*} [string map {"\n *\n * - " " @@- " "\n * - " " @- " "\n *\n" " @@\n"} $comment] ""] " "]
    set text [regsub -all $::c_phrases $text ""]
    set kept {}
    foreach sentence [split [regsub -all {\. } [string trim $text] ".\n"] \n] {
        if {![regexp $::c_sentences $sentence]} {
            lappend kept $sentence
        }
    }
    string map [concat {gln_ gridlane:: ` {} HUGE_VAL Inf} $words] [join $kept]
}

proc wrapped {text} {
    set lines {}
    foreach paragraph [split $text @] {
        set line ""
        foreach word [regexp -all -inline {\S+} $paragraph] {
            if {$line ne "" && [string length "$line $word"] > $::line_width} {
                lappend lines $line
                set line ""
            }
            append line [expr {$line eq "" ? "" : " "}] $word
        }
        lappend lines $line
    }
    join $lines \n
}

proc print_entry {name text} {
    puts "{\"$name\", \"[string map {\\ \\\\ \" \\\" \n \\n ? \\?} [wrapped $text]]\"},"
}

lassign [list [read_file [lindex $argv 0]] [read_file [lindex $argv 1]]] header table
foreach {- comment call} [regexp -all -inline {/\*\*((?:[^*]|\*(?!/))*)\*/\nint32_t gln_(\w+)\(} $header] {
    set comments($call) $comment
}
regexp -line {^ONLY_IN_C\("(.*)", "(.*)"\)} $table - c_phrases c_sentences
set words {}
foreach {- word constant} [regexp -all -inline -line {^WORD\(\w+, (\w+), (\w+)\)} $table] {
    lappend words $constant $word
}
foreach {- name} [regexp -all -inline -line {^(?:COMMAND|SPECIAL)\((\w+),} $table] {
    if {![dict exists $own $name]} {
        set call [expr {[info exists comments(${name}_text)] ? "${name}_text" : $name}]
        print_entry $name [in_tcls_words $comments($call) $words]
    }
}
dict for {name text} $own {
    print_entry $name $text
}
