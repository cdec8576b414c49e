//! Numbered slots in pages that are copied on write, so that a snapshot costs one pointer a page.

use std::array::from_fn;
use std::sync::Arc;

const PAGE_LEN: usize = 32;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Slot(pub u32);

/// The values as they were when it was taken.
#[derive(Clone, Debug)]
pub(super) struct Pages<T>(Vec<Arc<[Option<T>; PAGE_LEN]>>);

impl<T> Pages<T> {
    pub fn iter(&self) -> impl Iterator<Item = &T> {
        self.0.iter().flat_map(|page| page.iter().flatten())
    }

    /// One more than the highest slot, free or not.
    pub fn end(&self) -> u32 {
        (self.0.len() * PAGE_LEN) as u32
    }

    pub fn get(&self, Slot(slot): Slot) -> Option<&T> {
        self.0.get(slot as usize / PAGE_LEN)?[slot as usize % PAGE_LEN].as_ref()
    }
}

#[derive(Debug)]
pub(super) struct Slots<T> {
    pages: Pages<T>,
    free: Vec<Slot>,
}

impl<T: Clone> Slots<T> {
    pub fn new() -> Self {
        Self { pages: Pages(Vec::new()), free: Vec::new() }
    }

    pub fn pages(&self) -> &Pages<T> {
        &self.pages
    }

    pub fn end(&self) -> u32 {
        self.pages.end()
    }

    pub fn get(&self, slot: Slot) -> Option<&T> {
        self.pages.get(slot)
    }

    pub fn get_mut(&mut self, slot: Slot) -> Option<&mut T> {
        self.place(slot).as_mut()
    }

    pub fn insert(&mut self, value: T) -> Slot {
        let slot = self.free.pop().unwrap_or_else(|| {
            let first = self.end();
            self.pages.0.push(Arc::new(from_fn(|_| None)));
            self.free.extend((first + 1..self.end()).rev().map(Slot));
            Slot(first)
        });
        *self.place(slot) = Some(value);
        slot
    }

    pub fn remove(&mut self, slot: Slot) -> Option<T> {
        self.place(slot).take().inspect(|_| self.free.push(slot))
    }

    fn place(&mut self, Slot(slot): Slot) -> &mut Option<T> {
        &mut Arc::make_mut(&mut self.pages.0[slot as usize / PAGE_LEN])[slot as usize % PAGE_LEN]
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_snapshot_keeps_its_values_and_a_free_slot_is_used_again() {
        let mut slots = Slots::new();
        let all: Vec<_> = (0..100).map(|value| slots.insert(value)).collect();
        let snapshot = slots.pages().clone();
        *slots.get_mut(all[3]).unwrap() = -1;
        assert_eq!(slots.remove(all[70]), Some(70));
        assert_eq!(slots.insert(700), all[70]);
        assert!(snapshot.iter().copied().eq(0..100));
        assert_eq!((slots.get(all[3]), slots.get(all[70])), (Some(&-1), Some(&700)));
    }
}
