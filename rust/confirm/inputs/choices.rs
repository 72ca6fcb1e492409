//! The choices that make an input, in a form that a search can change a little at a time.
//!
//! A choice is known by its place in the value, so changing one leaves the others as they were. One that was never
//! changed is 0, which is always the plainest.

use std::collections::BTreeMap;

use fastrand::Rng;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub struct Place(u64);

impl Place {
    pub fn part(self, number: usize) -> Self {
        Self(Rng::with_seed(self.0.rotate_left(17) ^ (number as u64 + 1)).u64(..))
    }
}

#[derive(Clone, Debug, Default)]
pub struct Choices {
    changed: BTreeMap<Place, usize>,
    /// Those that the last input asked for, each with its number of options.
    asked: Vec<(Place, usize)>,
}

impl Choices {
    pub fn pick(&mut self, place: Place, options: usize) -> usize {
        if options > 1 {
            self.asked.push((place, options));
        }
        self.changed.get(&place).map_or(0, |choice| choice % options.max(1))
    }

    /// Call it before making an input.
    pub fn start(&mut self) {
        self.asked.clear();
    }

    /// Changes one of those that were asked for, or undoes a change.
    pub fn mutate(&mut self, random: &mut Rng) {
        self.forget_unasked();
        match random.choice(self.changed.keys().copied()) {
            Some(place) if random.usize(..8) == 0 => drop(self.changed.remove(&place)),
            _ => self
                .changed
                .extend(random.choice(&self.asked).map(|&(place, options)| (place, random.usize(1..options)))),
        }
    }

    fn forget_unasked(&mut self) {
        self.changed.retain(|place, _| self.asked.iter().any(|(asked, _)| asked == place));
    }

    pub fn changes(&self) -> Vec<Place> {
        self.asked.iter().map(|(place, _)| *place).filter(|place| self.changed.contains_key(place)).collect()
    }

    pub fn without(&self, place: Place) -> Self {
        let mut simpler = self.clone();
        simpler.changed.remove(&place);
        simpler
    }

    /// Takes some of another's changes.
    pub fn cross(&mut self, other: &Self, random: &mut Rng) {
        self.changed.extend(other.changed.iter().filter(|_| random.bool()));
    }
}
