//! Routed designs: the checker, the guide reader and the detailed router.

use gridlane::design::Design;
use gridlane::routed::RoutedDesign;
use gridlane::{Options, Source};

use crate::Input;
use crate::oracle::{accepted, picture, written};

/// A LEF and a routed DEF.
pub fn check(input: &Input) -> Option<()> {
    let (lefs, def) = ([input.source(0)?], input.source(1)?);
    let mut design = accepted(Design::read(&def, &lefs, &input.options))?;
    let checked = accepted(design.check(&input.options))?;
    assert_eq!(written(|out| checked.write_def(out)).text(), def.text());
    inspect(&checked, &lefs, &input.options);
    design.remove_wiring(checked.nets().next()?).unwrap();
    inspect(&accepted(design.check(&input.options))?, &lefs, &input.options);
    Some(())
}

/// A LEF, a DEF and perhaps a file of guides.
pub fn route(input: &Input) -> Option<()> {
    let lefs = [input.source(0)?];
    let mut design = accepted(Design::read(&input.source(1)?, &lefs, &input.options))?;
    if let Some(guides) = input.source(2) {
        accepted(design.read_guides(&guides, &input.options))?;
    }
    accepted(design.to_grid(&input.options)).filter(crate::global::is_small)?;
    inspect(&accepted(design.route(&input.options))?, &lefs, &input.options);
    Some(())
}

/// The written DEF must read back with the same wiring.
fn inspect(routed: &RoutedDesign, lefs: &[Source], options: &Options) {
    picture(|out| routed.draw(out));
    roxmltree::Document::parse(written(|out| routed.write_markers(out)).text()).unwrap();
    let design = Design::read(&written(|out| routed.write_def(out)), lefs, options).unwrap();
    let Some(read_back) = accepted(design.check(options)) else { return };
    for name in ["length", "vias", "shorts", "antenna_nets"] {
        assert_eq!(
            read_back.statistics().get(name).unwrap(),
            routed.statistics().get(name).unwrap(),
            "{name}"
        );
    }
}
