//! A use of each public item of each release, with its type and its traits. It only has to compile.

#![allow(dead_code)]

use serde::Serialize;
use serde::de::DeserializeOwned;

trait Json: Serialize + DeserializeOwned {}
impl<T: Serialize + DeserializeOwned> Json for T {}

/// `implement!(A, B => Bounds)`. All the types could also cross threads, and be debugged.
macro_rules! implement {
    ($($type:ty),+ => $($bounds:tt)+) => {
        const _: () = {
            const fn check<T: Debug + Send + Sync + Unpin + $($bounds)+>() {}
            $(check::<$type>();)+
        };
    };
}

/// `fields!(Struct { field: Type })`, where each field can be assigned to.
macro_rules! fields {
    ($struct:ty { $($field:ident: $type:ty),+ $(,)? }) => {
        const _: fn(&mut $struct) = |value| { $(let _: &mut $type = &mut value.$field;)+ };
    };
}

/// `variants!(Enum: A B)`, for variants without fields.
macro_rules! variants {
    ($enum:ident: $($variant:ident)+) => {
        const _: &[$enum] = &[$($enum::$variant),+];
    };
}

// After the macros, which they use.
mod a9a7e25;
mod e183e85;
