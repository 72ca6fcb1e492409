//! The choices that make an input, in a form that a search can change a little at a time.
//!
//! A choice is known by its place in the value, so changing one leaves the others as they were. One that was never
//! changed is 0, which is always the plainest.

use std::collections::BTreeMap;

use fastrand::Rng;

const FEW_OPTIONS: usize = 16;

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
    growing: Vec<Place>,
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
        self.growing.clear();
    }

    /// Undoes a change, moves one to a place of its kind, or makes a new one.
    pub fn mutate(&mut self, random: &mut Rng) {
        self.forget_unasked();
        let changed: Vec<_> = self.asked.iter().filter(|(place, _)| self.changed.contains_key(place)).collect();
        match (random.choice(changed).copied(), random.usize(..8)) {
            (Some((place, _)), 0) => drop(self.changed.remove(&place)),
            (Some((place, options)), 1 | 2) => {
                let alike: Vec<_> =
                    self.asked.iter().filter(|(_, own)| *own == options).map(|(place, _)| *place).collect();
                let choice = self.changed.remove(&place);
                self.changed.extend(random.choice(alike).zip(choice));
            }
            (_, kind) => {
                // The few choices of form would be lost among the many slots for tokens.
                let forms: Vec<_> =
                    self.asked.iter().filter(|(_, options)| kind > 4 || *options <= FEW_OPTIONS).collect();
                let chosen = random.choice(forms).map(|&(place, options)| (place, random.usize(1..options)));
                self.changed.extend(chosen);
            }
        }
    }

    /// The places that the last input asked for, and that differ from the plainest.
    pub fn changes(&self) -> Vec<Place> {
        self.asked.iter().map(|(place, _)| *place).filter(|place| self.changed.contains_key(place)).collect()
    }

    fn forget_unasked(&mut self) {
        self.changed
            .retain(|place, _| self.growing.contains(place) || self.asked.iter().any(|(asked, _)| asked == place));
    }

    /// Whether a part that may grow is kept small. Only a simplification makes it so.
    pub fn shrinks(&mut self, place: Place) -> bool {
        self.growing.push(place);
        self.changed.contains_key(&place)
    }

    /// The choices that would make the last input plainer, the outermost first.
    pub fn simplifications(&self) -> Vec<(Place, usize)> {
        let undone = self.changes().into_iter().filter(|place| !self.growing.contains(place)).map(|place| (place, 0));
        self.growing.iter().map(|place| (*place, 1)).chain(undone).collect()
    }

    pub fn with(&self, place: Place, choice: usize) -> Self {
        let mut other = self.clone();
        other.changed.insert(place, choice);
        other.changed.retain(|_, choice| *choice > 0);
        other
    }

    /// Takes some of another's changes.
    pub fn cross(&mut self, other: &Self, random: &mut Rng) {
        self.changed.extend(other.changed.iter().filter(|_| random.bool()));
    }
}
