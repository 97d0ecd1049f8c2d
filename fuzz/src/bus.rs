//! Buses and their routings.

use gridlane::bus::{self, Bus, Routing};

use crate::Input;
use crate::oracle::{accepted, json, picture, written};

pub fn problem(input: &Input) -> Option<()> {
    let problem = accepted(Bus::read(&input.source(0)?))?;
    let saved = json(|out| problem.write(out));
    assert_eq!(json(|out| Bus::read(&saved).unwrap().write(out)).text(), saved.text());
    let routing = accepted(bus::route(&problem, &input.options))?;
    routing.verify().unwrap();
    write_all(&routing);
    Routing::read(&json(|out| routing.write(out)), &problem).unwrap().verify().unwrap();
    Some(())
}

/// A bus, then a routing of it.
pub fn result(input: &Input) -> Option<()> {
    let problem = accepted(Bus::read(&input.source(0)?))?;
    let routing = accepted(Routing::read(&input.source(1)?, &problem))?;
    json(|out| routing.write(out));
    accepted(routing.verify()).map(|()| write_all(&routing))
}

fn write_all(routing: &Routing) {
    picture(|out| routing.draw(out));
    // A bus that is too large for KiCad is refused.
    match routing.write_kicad(&mut std::io::sink()) {
        Err(error) if error.kind() == std::io::ErrorKind::InvalidInput => {}
        _ => drop(written(|out| routing.write_kicad(out))),
    }
}
