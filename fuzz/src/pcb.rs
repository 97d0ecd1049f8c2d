//! KiCad boards, with their length rules and their projects.

use gridlane::pcb::{self, Board, Rules};

use crate::Input;
use crate::oracle::{accepted, json, picture, written};

/// A board, then its length rules, and then perhaps its project.
pub fn board(input: &Input) -> Option<()> {
    let (source, project) = (input.source(0)?, input.source(2));
    let board = accepted(Board::read(&source, project.as_ref()))?;
    assert_eq!(written(|out| board.write(out)).text(), source.text());
    let rules = accepted(Rules::read(&input.source(1)?))?;
    let routing = accepted(pcb::route(&board, &rules, &input.options))?;
    routing.verify().unwrap();
    json(|out| routing.write(out));
    picture(|out| routing.draw(out));
    let saved = Board::read(&written(|out| routing.board().write(out)), project.as_ref()).unwrap();
    // The saved board no longer tells which acute corners the router has admitted to.
    if !routing.board().warnings().iter().any(|warning| warning.contains("acute corner")) {
        accepted(pcb::compare(&board, &saved, &rules, &input.options))?.verify().unwrap();
    }
    Some(())
}
