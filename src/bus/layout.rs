//! All the wires of a bus. They are legal at every moment, as each is only ever replaced by one that fits
//! between its neighbours.

use super::base_path::Style;
use super::channel::{Channel, Neighbour, SideChoice};
use super::corridor::{Cancelled, Pins};
use super::free_space::FreeSpace;
use super::goals::{Aim, Goal};
use super::path::Path;
use super::rules::Rules;
use crate::error::Result;
use crate::job::Job;
use crate::meander::Window;

/// A net that has a wire.
#[derive(Clone)]
pub(super) struct Route {
    /// Its place among all the nets, from the left.
    pub place: usize,
    pub path: Path,
    pub length: f64,
    pub goal: Goal,
}

pub(super) struct Layout<'a> {
    pub rules: &'a Rules,
    cancelled: Cancelled<'a>,
    free_space: &'a FreeSpace,
    /// Of every net, blocked or not.
    pins: &'a [Pins],
    /// From left to right.
    pub routes: Vec<Route>,
}

impl<'a> Layout<'a> {
    /// Gives a short wire to every net that can have one.
    pub fn connect(
        rules: &'a Rules,
        free_space: &'a FreeSpace,
        pins: &'a [Pins],
        cancelled: Cancelled<'a>,
        job: &Job,
    ) -> Result<Self> {
        let mut layout = Self { rules, cancelled, free_space, pins, routes: Vec::new() };
        layout.routes = layout.leftmost_routes(true, job)?;
        if layout.routes.len() < pins.len() && rules.diagonals {
            // Between tracks at their least pitch, right angles fit where diagonals do not.
            let square = layout.leftmost_routes(false, job)?;
            if square.len() > layout.routes.len() {
                layout.routes = square;
            }
        }
        const SWEEPS: usize = 4;
        for sweep in 0..SWEEPS {
            let before = layout.total_length();
            for index in layout.order(sweep % 2 == 1) {
                job.poll()?;
                layout.shorten(index, sweep == 0);
            }
            // With nothing to choose at obstacles or diagonals, one sweep finds the shortest of all.
            if layout.total_length() == before
                || (!rules.diagonals && free_space.span_count() == rules.rows.len())
            {
                break;
            }
        }
        Ok(layout)
    }

    /// Each wire as far left as it can be, which leaves the most room to those that follow.
    fn leftmost_routes(&self, slanting: bool, job: &Job) -> Result<Vec<Route>> {
        const ANY: Window = Window { min: 0.0, max: f64::INFINITY };
        let mut routes: Vec<Route> = Vec::with_capacity(self.pins.len());
        for place in 0..self.pins.len() {
            job.poll()?;
            let channel = self.channel_between(place, routes.last(), None);
            if let Some(path) =
                channel.corridors(&[SideChoice::Leftmost]).find_map(|corridor| corridor.leftmost(slanting))
            {
                routes.push(Route {
                    place,
                    length: path.length(self.rules),
                    path,
                    goal: Goal { bounds: ANY, target: ANY },
                });
            }
        }
        Ok(routes)
    }

    pub fn shorten(&mut self, index: usize, accept_equal: bool) {
        let (route, channel) = (&self.routes[index], self.channel(index));
        let choices = [SideChoice::Shortest, SideChoice::Like(&route.path)];
        let paths = channel.corridors(&choices).filter_map(|corridor| corridor.shortest(Style::Early));
        let best = paths.map(|path| (path.length(self.rules), path)).min_by(|a, b| a.0.total_cmp(&b.0));
        if let Some((_, path)) =
            best.filter(|best| best.0 < route.length || (accept_equal && best.0 == route.length))
        {
            self.replace(index, path);
        }
    }

    /// The routes' indices, from the left or from the right.
    pub fn order(&self, from_left: bool) -> impl Iterator<Item = usize> + use<> {
        let count = self.routes.len();
        (0..count).map(move |nth| if from_left { nth } else { count - 1 - nth })
    }

    pub fn channel(&self, index: usize) -> Channel<'a> {
        let left = index.checked_sub(1).map(|left| &self.routes[left]);
        self.channel_between(self.routes[index].place, left, self.routes.get(index + 1))
    }

    fn channel_between(&self, place: usize, left: Option<&Route>, right: Option<&Route>) -> Channel<'a> {
        let sides =
            [(place.checked_sub(1), left), (Some(place + 1), right)].map(|(place, route)| Neighbour {
                pins: place.and_then(|place| self.pins.get(place).copied()),
                path: route.map(|route| &route.path),
            });
        Channel::new(self.rules, self.cancelled, self.free_space, self.pins[place], sides)
    }

    pub fn replace(&mut self, index: usize, path: Path) {
        let route = &mut self.routes[index];
        (route.length, route.path) = (path.length(self.rules), path);
    }

    pub fn meets_constraints(&self, index: usize, aim: Aim) -> bool {
        aim(&self.routes[index].goal).contains(self.routes[index].length)
    }

    fn total_length(&self) -> f64 {
        self.routes.iter().map(|route| route.length).sum()
    }
}
