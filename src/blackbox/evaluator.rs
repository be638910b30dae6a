//! Sparse polynomials at many points at once.
//!
//! Each monomial is cut into a head and a tail. Terms with one head are neighbours in lexicographic
//! order, and few tails are distinct, so these are tabled. A term then costs one delayed product for
//! a whole vector of points.

use std::sync::{Arc, Mutex, PoisonError};

use super::UNDEFINED;
use crate::arith::Field;
use crate::arith::simd::{Lanes, MAX_WIDTH, SUM_TERMS};
use crate::context::Job;
use crate::error::Result;
use crate::sparse::Polynomial;

/// Vectors of points that share one pass over the terms.
const GROUP: usize = 4;

/// Smaller polynomials have no heads.
const FEW_TERMS: usize = 48;

/// A straight-line program for monomials. Node 0 is 1, the next are the variables, and each later
/// one is the product of two before it.
struct Monomials {
    variables: usize,
    products: Vec<[u32; 2]>,
    /// Open addressing: where the key starts in `keys`, and its node, which is 0 in a free slot.
    slots: Vec<(u32, u32)>,
    /// Each key is a first variable, a length and that many exponents.
    keys: Vec<u32>,
}

impl Monomials {
    fn slot(&self, first: usize, powers: &[u32]) -> usize {
        let mix = |hash: u64, &e: &u32| {
            (hash.rotate_left(9) ^ u64::from(e)).wrapping_mul(0x9e37_79b9_7f4a_7c15)
        };
        let mut slot = (powers.iter().fold(first as u64 + 1, mix) >> 32) as usize;
        loop {
            slot &= self.slots.len() - 1;
            let (at, node) = self.slots[slot];
            if node == 0 {
                return slot;
            }
            let key = &self.keys[at as usize..];
            if key[0] == first as u32
                && key[1] == powers.len() as u32
                && key[2..].iter().zip(powers).all(|(a, b)| a == b)
            {
                return slot;
            }
            slot += 1;
        }
    }

    /// The node of the monomial with these exponents of the variables from `first` on.
    fn node(&mut self, first: usize, powers: &[u32]) -> u32 {
        if let node @ 1.. = self.slots[self.slot(first, powers)].1 {
            return node - 1;
        }
        let halves = match *powers {
            _ if powers.iter().all(|&e| e == 0) => [0, 0],
            [1] => [0, first as u32 + 1],
            [e] => [e / 2, e - e / 2].map(|half| self.node(first, &[half])),
            _ => {
                let (left, right) = powers.split_at(powers.len() / 2);
                [self.node(first, left), self.node(first + left.len(), right)]
            }
        };
        let node = if halves.contains(&0) {
            halves[0] + halves[1]
        } else {
            self.products.push(halves);
            (self.variables + self.products.len()) as u32
        };
        self.remember(first, powers, node);
        node
    }

    fn remember(&mut self, first: usize, powers: &[u32], node: u32) {
        // A key takes at least three words, so this keeps the table under half full.
        if self.keys.len() > self.slots.len() {
            let grown = vec![(0, 0); 4 * self.slots.len()];
            for (at, node) in
                std::mem::replace(&mut self.slots, grown).into_iter().filter(|slot| slot.1 != 0)
            {
                let key = &self.keys[at as usize..];
                let slot = self.slot(key[0] as usize, &key[2..2 + key[1] as usize]);
                self.slots[slot] = (at, node);
            }
        }
        let slot = self.slot(first, powers);
        self.slots[slot] = (self.keys.len() as u32, node + 1);
        self.keys.extend([first as u32, powers.len() as u32]);
        self.keys.extend_from_slice(powers);
    }
}

/// Terms that add to one output and share a head, the product of two nodes.
struct Run {
    output: u32,
    head: [u32; 2],
    length: u32,
}

/// The coefficients in one field, in the order of the runs; `None` if a denominator vanishes.
type Reduced = Option<Arc<Vec<u64>>>;

pub struct Evaluator {
    polynomials: Vec<Polynomial>,
    variables: usize,
    outputs: usize,
    products: Vec<[u32; 2]>,
    runs: Vec<Run>,
    tails: Vec<u32>,
    /// The terms in the order of the runs; empty if that is their own order.
    order: Vec<u32>,
    reduced: Mutex<Option<(Field, Reduced)>>,
}

/// The values of the monomials and of the outputs, for `G` vectors of points.
pub struct Registers<L: Lanes, const G: usize> {
    nodes: Vec<[L::Vector; G]>,
    pub outputs: Vec<[L::Vector; G]>,
}

impl Evaluator {
    /// One output for each polynomial.
    pub fn new(job: &Job, variables: usize, polynomials: Vec<Polynomial>) -> Result<Self> {
        Self::build(job, variables, polynomials.len(), polynomials, None)
    }

    /// One output for each power of `main` in `f`; that coordinate of the points is ignored.
    pub fn sliced(job: &Job, f: &Polynomial, main: usize) -> Result<Self> {
        let degree = f.degrees()[main] as usize;
        job.allow_degree(degree)?;
        Self::build(job, f.ring.variables(), degree + 1, vec![f.clone()], Some(main))
    }

    fn build(
        job: &Job,
        variables: usize,
        outputs: usize,
        polynomials: Vec<Polynomial>,
        main: Option<usize>,
    ) -> Result<Self> {
        let terms: usize = polynomials.iter().map(|f| f.terms.len()).sum();
        job.afford(terms.saturating_mul(48 + 4 * variables))?;
        let slots = vec![(0, 0); if terms > FEW_TERMS { 1024 } else { 256 }];
        let mut monomials = Monomials { variables, products: Vec::new(), slots, keys: Vec::new() };
        let (mut runs, mut tails, mut order) = (Vec::new(), Vec::with_capacity(terms), Vec::new());
        let (mut row, mut members) = (vec![0; variables], Vec::new());
        for (index, f) in polynomials.iter().enumerate() {
            let (exponents, count) = (f.terms.exponents(), f.terms.len());
            let powers = |term: usize| &exponents[term * variables..(term + 1) * variables];
            let cut = if count <= FEW_TERMS { 0 } else { Self::cut(f, main) };
            let scattered = main.filter(|&main| main >= cut);
            let output = |term: usize| main.map_or(index as u32, |main| powers(term)[main]);
            let mut node = |term: usize, from: usize, to: usize| match main {
                Some(main) if (from..to).contains(&main) => {
                    row[from..to].copy_from_slice(&powers(term)[from..to]);
                    row[main] = 0;
                    monomials.node(from, &row[from..to])
                }
                _ => monomials.node(from, &powers(term)[from..to]),
            };
            let mut start = 0;
            while start < count {
                let same = |term: &usize| powers(*term)[..cut].iter().eq(&powers(start)[..cut]);
                members.clear();
                members.extend((start..count.min(start + SUM_TERMS)).take_while(same));
                if scattered.is_some() {
                    members.sort_by_key(|&term| output(term));
                    order.extend(members.iter().map(|&term| term as u32));
                }
                let head = [node(start, 0, cut / 2), node(start, cut / 2, cut)];
                for run in members.chunk_by(|&a, &b| output(a) == output(b)) {
                    runs.push(Run { output: output(run[0]), head, length: run.len() as u32 });
                    tails.extend(run.iter().map(|&term| node(term, cut, variables)));
                }
                if (start + members.len()) >> 16 != start >> 16 {
                    job.checkpoint()?;
                }
                start += members.len();
            }
        }
        let (products, reduced) = (monomials.products, Mutex::default());
        let evaluator =
            Evaluator { polynomials, variables, outputs, products, runs, tails, order, reduced };
        job.afford(evaluator.nodes().saturating_mul(8 * GROUP * MAX_WIDTH * job.threads()))?;
        Ok(evaluator)
    }

    /// Where the tail begins: it takes the last half of the bits of the exponents.
    fn cut(f: &Polynomial, main: Option<usize>) -> usize {
        let mut bits: Vec<f64> = f.degrees().iter().map(|&d| (f64::from(d) + 1.0).log2()).collect();
        let mut left = bits.iter().sum::<f64>() / 2.0;
        main.into_iter().for_each(|main| bits[main] = 0.0);
        let tail = bits.iter().rev().take_while(|&&b| {
            left -= b;
            left + b / 2.0 > 0.0
        });
        bits.len() - tail.count()
    }

    fn nodes(&self) -> usize {
        1 + self.variables + self.products.len()
    }

    pub fn outputs(&self) -> usize {
        self.outputs
    }

    /// The coefficients for `run`, or `None` if a denominator vanishes in `field`.
    pub fn coefficients(&self, field: &Field) -> Reduced {
        let mut cached = self.reduced.lock().unwrap_or_else(PoisonError::into_inner);
        if let Some((known, reduced)) = &*cached
            && known == field
        {
            return reduced.clone();
        }
        let lists: Option<Vec<_>> = self.polynomials.iter().map(|f| f.residues(field)).collect();
        let reduced = lists.map(|mut lists| {
            let all = if lists.len() == 1 { lists.remove(0) } else { lists.concat() };
            Arc::new(if self.order.is_empty() {
                all
            } else {
                self.order.iter().map(|&i| all[i as usize]).collect()
            })
        });
        *cached = Some((field.clone(), reduced.clone()));
        reduced
    }

    #[inline(always)]
    pub fn registers<L: Lanes, const G: usize>(&self, lanes: L) -> Registers<L, G> {
        let one = [lanes.constant(1); G];
        Registers { nodes: vec![one; self.nodes()], outputs: vec![one; self.outputs] }
    }

    /// Leaves the plain values at up to `G` vectors of points in `registers.outputs`. Spare lanes
    /// repeat the last point.
    #[inline(always)]
    pub fn run<L: Lanes, const G: usize>(
        &self,
        lanes: L,
        coefficients: &[u64],
        points: &[u64],
        registers: &mut Registers<L, G>,
    ) {
        let (Registers { nodes, outputs }, n) = (registers, self.variables);
        for g in 0..G {
            let mut starts = [0; MAX_WIDTH];
            for lane in 0..L::WIDTH {
                starts[lane] = ((g * L::WIDTH + lane) * n).min(points.len() - n);
            }
            for v in 0..n {
                let mut column = [0; MAX_WIDTH];
                for lane in 0..L::WIDTH {
                    column[lane] = points[starts[lane] + v];
                }
                nodes[1 + v][g] = lanes.enter(lanes.load(&column));
            }
        }
        for (i, &[a, b]) in self.products.iter().enumerate() {
            let (a, b) = (nodes[a as usize], nodes[b as usize]);
            for g in 0..G {
                nodes[1 + n + i][g] = lanes.mul(a[g], b[g]);
            }
        }
        outputs.fill([lanes.splat(0); G]);
        let mut at = 0;
        for run in &self.runs {
            let (mut sums, end) = ([lanes.empty(); G], at + run.length as usize);
            for (&c, &tail) in coefficients[at..end].iter().zip(&self.tails[at..end]) {
                let (c, tail) = (lanes.splat(c), &nodes[tail as usize]);
                for g in 0..G {
                    sums[g] = lanes.accumulate(sums[g], c, tail[g]);
                }
            }
            at = end;
            let (output, [a, b]) = (&mut outputs[run.output as usize], run.head);
            for g in 0..G {
                let mut value = lanes.total(sums[g]);
                if a != 0 {
                    value = lanes.mul(value, nodes[a as usize][g]);
                }
                if b != 0 {
                    value = lanes.mul(value, nodes[b as usize][g]);
                }
                output[g] = lanes.add(output[g], value);
            }
        }
    }

    #[inline(always)]
    fn run_all<L: Lanes, const G: usize>(
        &self,
        job: &Job,
        lanes: L,
        coefficients: &[u64],
        points: &[u64],
        values: &mut [u64],
    ) -> Result<()> {
        let (mut registers, width) = (self.registers::<L, G>(lanes), G * L::WIDTH);
        for (points, values) in
            points.chunks(width * self.variables).zip(values.chunks_mut(width * self.outputs))
        {
            if self.tails.len() > 1000 {
                job.checkpoint()?;
            }
            self.run(lanes, coefficients, points, &mut registers);
            for (g, values) in values.chunks_mut(L::WIDTH * self.outputs).enumerate() {
                for (i, output) in registers.outputs.iter().enumerate() {
                    for (row, value) in values.chunks_mut(self.outputs).zip(lanes.unpack(output[g]))
                    {
                        row[i] = value;
                    }
                }
            }
        }
        Ok(())
    }

    /// Writes the outputs at each point; all are `UNDEFINED` if a denominator vanishes in `field`.
    pub fn eval(&self, job: &Job, field: &Field, points: &[u64], values: &mut [u64]) -> Result<()> {
        match self.coefficients(field) {
            Some(coefficients) if !values.is_empty() => {
                return evaluate(field, job, self, &coefficients, points, values);
            }
            _ => values.fill(UNDEFINED),
        }
        Ok(())
    }

    /// `eval` into a new vector, on the job's threads.
    pub fn values(&self, job: &Job, field: &Field, points: &[u64]) -> Result<Vec<u64>> {
        let (n, count) = (self.variables, points.len() / self.variables);
        let least = ((1 << 18) / self.tails.len().max(1)).max(1);
        let chunk = count.div_ceil(job.threads()).max(least).next_multiple_of(GROUP * MAX_WIDTH);
        job.map_chunks(count, chunk, |range| {
            let mut values = vec![0; range.len() * self.outputs];
            self.eval(job, field, &points[range.start * n..range.end * n], &mut values)?;
            Ok(values)
        })
    }
}

kernel! {
    fn evaluate(_field, lanes, job: &Job, evaluator: &Evaluator, coefficients: &[u64], points: &[u64], values: &mut [u64]) -> Result<()> {
        let (count, width) = (values.len() / evaluator.outputs, GROUP * L::WIDTH);
        let grouped = if count % width > L::WIDTH { count } else { count - count % width };
        let (points, last_points) = points.split_at(grouped * evaluator.variables);
        let (values, last_values) = values.split_at_mut(grouped * evaluator.outputs);
        if grouped > 0 {
            evaluator.run_all::<L, GROUP>(job, lanes, coefficients, points, values)?;
        }
        if grouped < count {
            evaluator.run_all::<L, 1>(job, lanes, coefficients, last_points, last_values)?;
        }
        Ok(())
    }
}

/// The value at `point` of each monomial in a term-major array of exponents.
pub fn monomial_values(field: &Field, exponents: &[u32], point: &[u64]) -> Vec<u64> {
    const BLOCK: usize = 512;
    let (n, count) = (point.len(), exponents.len() / point.len());
    let moving: Vec<usize> = (0..n).filter(|&v| point[v] != 1).collect();
    let mut tables: Vec<Vec<u64>> = vec![vec![1]; n];
    let (mut values, mut column) = (vec![1; count], Vec::with_capacity(count.min(BLOCK)));
    for (values, rows) in values.chunks_mut(BLOCK).zip(exponents.chunks(BLOCK * n)) {
        for &v in &moving {
            let table = &mut tables[v];
            column.clear();
            column.extend(rows[v..].iter().step_by(n).map(|&e| match table.get(e as usize) {
                Some(&power) => power,
                None if e as usize > 16 * count => field.pow(point[v], e.into()),
                None => {
                    (table.len()..=e as usize)
                        .for_each(|i| table.push(field.mul(table[i - 1], point[v])));
                    table[e as usize]
                }
            }));
            field.mul_assign(values, &column);
        }
    }
    values
}
