//! A table that threads share, where each entry is computed once.

use std::convert::Infallible;
use std::hash::Hash;
use std::sync::Arc;

use parking_lot::Mutex;
use rustc_hash::FxHashMap;

pub struct Memo<K, V>(Mutex<FxHashMap<K, Arc<Mutex<Option<V>>>>>);

impl<K, V> Default for Memo<K, V> {
    fn default() -> Self {
        Self(Mutex::default())
    }
}

impl<K: Eq + Hash, V: Clone> Memo<K, V> {
    pub fn peek(&self, key: &K) -> Option<V> {
        let cell = self.0.lock().get(key)?.clone();
        cell.lock().clone()
    }

    /// Waits if another thread is computing the entry. So entries must not depend on each other in a cycle, and
    /// `compute` must not enter rayon. An error is not kept.
    pub fn get<E>(&self, key: K, compute: impl FnOnce() -> Result<V, E>) -> Result<V, E> {
        let cell = self.0.lock().entry(key).or_default().clone();
        let mut cell = cell.lock();
        match &*cell {
            Some(value) => Ok(value.clone()),
            None => Ok(cell.insert(compute()?).clone()),
        }
    }

    /// As [`Self::get`], for what cannot fail.
    pub fn value(&self, key: K, compute: impl FnOnce() -> V) -> V {
        let Ok(value) = self.get(key, || Ok::<_, Infallible>(compute()));
        value
    }
}
