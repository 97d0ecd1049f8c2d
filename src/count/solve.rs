//! Counts a board's connections, on as many threads as the job allows.

use std::sync::Arc;

use super::answer::Answer;
use super::board::Board;
use super::congestion::Demand;
use super::connection::Connection;
use super::counts::{Counts, Scene};
use super::geometry::Point;
use super::kernel::{Counter, Kernels};
use super::poller::Poller;
use super::query::Query;
use super::routes::Routes;
use crate::error::{Error, Result, ensure};
use crate::job::Job;
use crate::memory;

/// The most points that routes can be asked to pass, their ends included.
pub(crate) const MAX_POINTS: usize = 1024;

/// A connection to answer for, with its answer if that is known.
struct Request<'a> {
    net: &'a Arc<str>,
    ends: [Point; 2],
    known: Option<&'a Arc<Answer>>,
}

impl Board {
    /// Counts the routes of every connection.
    ///
    /// If the options ask what they asked last time, only the connections that edits have touched since are
    /// counted again. A congestion map and expected routes are always worked out afresh.
    pub fn count_routes<'a>(&mut self, job: impl Into<Job<'a>>) -> Result<Counts> {
        let job = job.into();
        let query = Query::new(job.options)?;
        let is_repeated = self.query == Some(query);
        let requests = memory::collected(self.nets.values().flat_map(|net| {
            net.links.iter().map(|link| Request {
                net: &net.name,
                ends: link.ends,
                known: link.answer.as_ref().filter(|_| is_repeated),
            })
        }))?;
        let counts = self.solve(&requests, &[], query, &job)?;
        self.query = Some(query);
        for (link, connection) in
            self.nets.values_mut().flat_map(|net| &mut net.links).zip(&counts.connections)
        {
            link.answer = Some(connection.answer.clone());
        }
        Ok(counts)
    }

    /// Counts the routes from the first of `points` to the last that pass all the others, in any order.
    ///
    /// The two ends may be pins or free cells. The result has one connection.
    pub fn count_routes_through<'a>(&self, points: &[[i32; 2]], job: impl Into<Job<'a>>) -> Result<Counts> {
        let job = job.into();
        let query = Query::new(job.options)?;
        let &[from, ref between @ .., to] = points else {
            return Err(Error::invalid("a route needs at least two points: its ends"));
        };
        if points.len() > MAX_POINTS {
            return Err(Error::too_large(format_args!("a route can be given at most {MAX_POINTS} points")));
        }
        ensure!(from != to, "both ends of the route are {from:?}");
        ensure!(!job.options.count.expected_routes, "option expected-routes needs a whole board");
        ensure!(!query.virtual_grid || between.is_empty(), "option virtual-grid takes no points to pass");
        [from, to].into_iter().try_for_each(|end| self.check_end(end, "end"))?;
        between.iter().try_for_each(|&point| self.check_on_grid(point, "point"))?;
        let waypoints =
            memory::collected(between.iter().copied().filter(|&point| point != from && point != to))?;
        let net = self.owner(from).or(self.owner(to)).map_or_else(Arc::default, |net| net.name.clone());
        self.solve(&[Request { net: &net, ends: [from, to], known: None }], &waypoints, query, &job)
    }

    fn solve(&self, requests: &[Request], waypoints: &[Point], query: Query, job: &Job) -> Result<Counts> {
        let asked = &job.options.count;
        let kernels = Kernels::choose(asked.instructions)?;
        let demand = Demand { bitmap: &self.bitmap, query: &query, waypoints, job };
        let open = memory::collected(requests.iter().filter(|request| request.known.is_none()))?;
        job.require_memory(self.bytes_needed(requests, &demand), "counting routes")?;

        // The stages' rough shares of the time.
        let parts = [1.0, 20.0 * f64::from(asked.congestion_map), 100.0 * f64::from(asked.expected_routes)];
        let [counted, mapped] = [parts[0], parts[0] + parts[1]].map(|part| part / parts.iter().sum::<f64>());
        job.stage(if query.counts { "counting" } else { "checking" }, 0.0..counted)?;
        let new_scratch = || Ok((Counter::new(kernels), Poller::new(job)));
        // Answer the connections that have no answer yet, and merge them with the remembered ones in order.
        let fresh = job.map(open.len(), new_scratch, |(counter, poller), index| {
            let routes = Routes::new(&self.bitmap, open[index].ends, waypoints, query.rules)?;
            Answer::new(&routes, &query, counter, poller).map(Arc::new)
        })?;
        let (mut fresh, mut connections) = (fresh.into_iter(), memory::with_capacity(requests.len())?);
        connections.extend(requests.iter().filter_map(|&Request { net, ends, known }| {
            let answer = known.cloned().or_else(|| fresh.next())?;
            Some(Connection { net: net.clone(), ends, answer, expected_log10: None })
        }));

        let congestion =
            asked.congestion_map.then(|| demand.congestion(&connections, counted..mapped)).transpose()?;
        if asked.expected_routes {
            let expected = demand.expected(&connections, mapped..1.0)?;
            connections.iter_mut().zip(expected).for_each(|(each, log10)| each.expected_log10 = Some(log10));
        }
        job.poll()?;
        let scene = Scene {
            size: self.size(),
            obstacles: memory::collected(self.obstacles())?,
            pins: memory::collected(self.nets().flat_map(|(_, pins)| pins).copied())?,
        };
        let net_names = memory::collected(self.nets.values().map(|net| net.name.clone()))?;
        job.finish()?;
        Ok(Counts { query, connections, recounted: open.len(), congestion, net_names, scene })
    }

    fn bytes_needed(&self, requests: &[Request], demand: &Demand) -> usize {
        let (asked, mut kept, mut working, mut open) = (&demand.job.options.count, 0_usize, 0, 0);
        for request in requests.iter().filter(|request| request.known.is_none()) {
            let footprint = demand.query.footprint(request.ends, &self.bitmap);
            (kept, working, open) =
                (kept.saturating_add(footprint.kept), footprint.working.max(working), open + 1);
        }
        working = working.saturating_mul(demand.job.threads().min(open));
        if asked.congestion_map || asked.expected_routes {
            let nets =
                requests.chunk_by(|a, b| a.net == b.net).map(|net| net.iter().map(|request| request.ends));
            working = working.max(demand.bytes(nets, asked.expected_routes));
        }
        let listed = requests.len() * size_of::<Connection>() + size_of_val(&self.obstacles[..]);
        kept.saturating_add(working).saturating_add(listed)
    }
}
