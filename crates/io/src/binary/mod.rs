//! NumPy's and scipy's binary files.

mod array;
pub(crate) mod npy;
pub(crate) mod npz;
