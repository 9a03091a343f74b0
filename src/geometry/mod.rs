//! How points are laid out for vectors, how far apart they are, and which are near each other.
//!
//! There is one layout, [`Columns`]. [`Tiles`] holds a kernel's features in it, to go over all
//! pairs; [`KdTree`] holds sorted points and their boxes in it, to go over the near pairs only.
#![allow(clippy::needless_range_loop, reason = "see `lanes`")]

mod cells;
mod columns;
mod distance;
mod distinct;
mod kd_tree;
mod kernel;
mod lanes;
mod nearest;
mod tiles;

pub(crate) use cells::{Cells, ClusterError, RelativePower};
pub(crate) use columns::Columns;
pub(crate) use distance::{GapSum, SquaredDistance, pair_count, safe_scale, squared_distance};
pub(crate) use distinct::{ensure_distinct, first_copies, too_few_candidates};
pub(crate) use kd_tree::{KdTree, Visitor};
pub(crate) use kernel::{Kernel, Reads};
pub(crate) use lanes::{
    SetBits, TILE, each, lanes_below, least_of, load_tile, padded, present_lanes, push_lanes,
    store_tile, sum_of, tile_starts, to_lanes,
};
pub(crate) use nearest::{Groups, nearest_squared};
pub(crate) use tiles::{Coordinates, PairSink, Tiles};
