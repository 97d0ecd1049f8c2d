//! Wires a 2×2 grid exactly (§3.3 to §3.5).
//!
//! Cells are numbered left lower, left upper, right lower, right upper, and a net's type is the set of cells
//! that hold its terminals. There are eight resources: the lower and upper rails, the left and right rungs, and
//! each cell's vias.

use super::simplex::Program;

/// The cells that each rail and rung joins.
const ENDS: [u8; 4] = [0b0101, 0b1010, 0b0011, 0b1100];

/// A way to wire nets of one type.
#[derive(Clone, Copy, Debug)]
pub(super) struct Pattern {
    pub terminals: u8,
    /// The resources that it takes. It takes a via where it turns in a cell that is no terminal.
    pub takes: u8,
}

/// Every tree whose leaves are terminals. If `restrictive`, none that takes both rails (§3.2).
pub(super) fn patterns(restrictive: bool) -> Vec<Pattern> {
    let mut patterns = Vec::new();
    for terminals in (0..16u8).filter(|terminals| terminals.count_ones() > 1) {
        for wires in (1..15u8).filter(|wires| !restrictive || wires & 3 != 3) {
            let ends = (0..4).filter(|wire| wires >> wire & 1 == 1).map(|wire| ENDS[wire]);
            let (touched, leaves) = ends.fold((0, 0), |(touched, odd), ends| (touched | ends, odd ^ ends));
            if touched.count_ones() == wires.count_ones() + 1
                && terminals & !touched == 0
                && leaves & !terminals == 0
            {
                patterns.push(Pattern { terminals, takes: wires | (touched & !terminals) << 4 });
            }
        }
    }
    patterns
}

/// Equation 3.8 as a cost. Nets that do not fit are wired all the same, and pay for their overflow.
#[derive(Clone, Debug, Default)]
pub(super) struct FourCells {
    /// How many nets there are of each type.
    pub nets: [i64; 16],
    /// By resource. It may be negative.
    pub residual: [i64; 8],
    /// Of each use of a resource.
    pub cost: [i64; 8],
    /// Of each use past its residual capacity.
    pub overflow_cost: [i64; 8],
    /// For each pair of resources, the gain for each unit of capacity that is left in both.
    pub balance_gain: [i64; 4],
    /// How many resources are limited: 4 if vias are not, or else 8.
    pub limited: usize,
}

impl FourCells {
    pub fn cost_of(&self, pattern: Pattern) -> i64 {
        (0..8).map(|resource| taken(pattern, resource) * self.cost[resource]).sum()
    }

    /// How many nets take each of `patterns`, in which those of one type are adjacent.
    ///
    /// All nets start on their type's cheapest pattern. The variables are the numbers that move to each other
    /// pattern, then each resource's overflow, then each pair's peak usage.
    pub fn solve(&self, patterns: &[Pattern]) -> Vec<i64> {
        let (mut counts, mut moves, mut residual) = (vec![0; patterns.len()], Vec::new(), self.residual);
        for terminals in (0..16).filter(|&terminals| self.nets[terminals] > 0) {
            let own =
                || (0..patterns.len()).filter(|&index| usize::from(patterns[index].terminals) == terminals);
            let Some(cheapest) = own().min_by_key(|&index| self.cost_of(patterns[index])) else { continue };
            counts[cheapest] = self.nets[terminals];
            (0..8).for_each(|resource| {
                residual[resource] -= counts[cheapest] * taken(patterns[cheapest], resource)
            });
            moves.extend(own().filter(|&other| other != cheapest).map(|other| (cheapest, other)));
        }
        let extra = |&(from, to): &(usize, usize)| self.cost_of(patterns[to]) - self.cost_of(patterns[from]);
        let mut costs: Vec<_> = moves.iter().map(extra).collect();
        costs.extend(&self.overflow_cost[..self.limited]);
        costs.extend(&self.balance_gain[..self.limited / 2]);
        let mut program = Program::new(&costs);
        for (source, &count) in counts.iter().enumerate().filter(|&(_, &count)| count > 0) {
            program.at_most(count, |variable| {
                moves.get(variable).is_some_and(|&(from, _)| from == source).into()
            });
        }
        let all_nets: i64 = self.nets.iter().sum();
        for resource in 0..self.limited {
            let usage_less = |relief: usize| {
                let moves = &moves;
                move |variable: usize| match moves.get(variable) {
                    Some(&(from, to)) => taken(patterns[to], resource) - taken(patterns[from], resource),
                    None => -i64::from(variable == moves.len() + relief),
                }
            };
            program.at_most(residual[resource].clamp(-all_nets, all_nets), usage_less(resource));
            // The peak counts from the least that it could be, so that it is never negative.
            let ahead = (residual[resource] - residual[resource ^ 1]).clamp(0, 2 * all_nets);
            program.at_most(ahead - all_nets, usage_less(self.limited + resource / 2));
        }
        for (&(from, to), moved) in moves.iter().zip(program.solve().unwrap_or_default()) {
            counts[from] -= moved;
            counts[to] += moved;
        }
        counts
    }
}

fn taken(pattern: Pattern, resource: usize) -> i64 {
    (pattern.takes >> resource & 1).into()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn there_are_the_papers_28_patterns_and_8_take_both_rails() {
        assert_eq!([patterns(false).len(), patterns(true).len()], [28, 20]);
    }

    fn objective(problem: &FourCells, chosen: impl Iterator<Item = Pattern>) -> i64 {
        let (mut left, mut total) = (problem.residual, 0);
        for pattern in chosen {
            total += problem.cost_of(pattern);
            (0..8).for_each(|resource| left[resource] -= taken(pattern, resource));
        }
        let overflow = (0..problem.limited).map(|at| problem.overflow_cost[at] * (-left[at]).max(0));
        let balance =
            (0..problem.limited / 2).map(|at| problem.balance_gain[at] * left[2 * at].min(left[2 * at + 1]));
        total + overflow.sum::<i64>() - balance.sum::<i64>()
    }

    #[test]
    fn the_program_is_as_cheap_as_the_best_of_all_choices() {
        let mut random = fastrand::Rng::with_seed(2);
        for case in 0..2000 {
            let patterns = patterns(case % 2 == 0);
            let nets: Vec<u8> = (0..random.usize(1..=7))
                .map(|_| patterns[random.usize(..patterns.len())].terminals)
                .collect();
            let mut problem = FourCells {
                residual: std::array::from_fn(|_| if random.u8(..9) == 0 { 1000 } else { random.i64(-1..6) }),
                cost: std::array::from_fn(|_| random.i64(0..9)),
                overflow_cost: std::array::from_fn(|_| random.i64(1..99)),
                balance_gain: std::array::from_fn(|_| random.i64(0..9)),
                limited: if random.bool() { 4 } else { 8 },
                ..FourCells::default()
            };
            nets.iter().for_each(|&terminals| problem.nets[usize::from(terminals)] += 1);
            let counts = problem.solve(&patterns);
            let found = || {
                patterns.iter().zip(&counts).flat_map(|(&pattern, &count)| (0..count).map(move |_| pattern))
            };
            assert_eq!(found().count(), nets.len());

            let ways =
                |&terminals| patterns.iter().copied().filter(|way| way.terminals == terminals).collect();
            let ways: Vec<Vec<_>> = nets.iter().map(ways).collect();
            let every_choice = (0..ways.iter().map(Vec::len).product()).map(|mut choice: usize| {
                let pick = |ways: &Vec<Pattern>| {
                    let way = ways[choice % ways.len()];
                    choice /= ways.len();
                    way
                };
                objective(&problem, ways.iter().map(pick))
            });
            assert_eq!(Some(objective(&problem, found())), every_choice.min(), "{problem:?}");
        }
    }
}
