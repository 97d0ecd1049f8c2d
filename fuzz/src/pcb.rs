//! KiCad boards, with their length rules and their projects.

use gridlane::pcb::{self, Board, Routing, Rules};

use crate::Input;
use crate::oracle::{accepted, json, picture, written};

/// A board, then its length rules, and then perhaps its project.
pub fn board(input: &Input) -> Option<()> {
    let (source, project) = (input.source(0)?, input.source(2));
    let board = accepted(Board::read(&source, project.as_ref()))?;
    assert_eq!(written(|out| board.write(out)).text(), source.text());
    let rules = accepted(Rules::read(&input.source(1)?))?;
    let routing = accepted(pcb::route(&board, &rules, &input.options))?;
    // The router admits in a warning to an acute corner that it cannot avoid.
    let has_corner = routing.board().warnings().iter().any(|warning| warning.contains("acute corner"));
    let verify = |routing: &Routing| match routing.verify() {
        Err(error) if has_corner && error.to_string().contains("acute corner") => {}
        verdict => verdict.unwrap(),
    };
    verify(&routing);
    json(|out| routing.write(out));
    picture(|out| routing.draw(out));
    let saved = Board::read(&written(|out| routing.board().write(out)), project.as_ref()).unwrap();
    verify(&accepted(pcb::compare(&board, &saved, &rules, &input.options))?);
    Some(())
}
