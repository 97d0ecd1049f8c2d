//! Options of the way from a placed design to a grid.

use super::value::{Value, choice, group};

/// A number from 0 to 1.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Fraction(pub f64);

impl Value for Fraction {
    fn parse(text: &str) -> Result<Self, String> {
        let number = text.parse().ok().filter(|number| (0.0..=1.0).contains(number));
        number.map(Self).ok_or_else(|| "a fraction from 0 to 1".into())
    }

    fn show(&self) -> String {
        self.0.to_string()
    }
}

/// `LOW-HIGH`, which only a design can make sense of.
impl Value for Box<str> {
    fn parse(text: &str) -> Result<Self, String> {
        if text.is_empty() { Err("the names of two layers, as in met1-met5".into()) } else { Ok(text.into()) }
    }

    fn show(&self) -> String {
        self.to_string()
    }
}

choice! {
    /// Whose database units the numbers in guides are.
    enum GuideUnits {
        "def" => Def,
        "lef" => Lef,
    }
}

group! {
    struct GuideOptions {
        "layers" => layers: Option<Box<str>> = Some("auto".into()),
        "clock-layers" => clock_layers: Option<Box<str>> = None,
        "derate" => derate: Fraction = Fraction(0.0),
        /// The side of a gcell in database units, in place of the design's own.
        "gcell" => gcell: Option<u64> = None,
        /// What a via costs, in steps from one gcell to the next.
        "via-cost" => via_cost: u32 = 1,
        /// Nets with more pins than this, besides their driver, are left out.
        "max-fanout" => max_fanout: Option<u32> = None,
        "patches" => patches: bool = true,
        "guide-units" => guide_units: GuideUnits = GuideUnits::Def,
    }
}
