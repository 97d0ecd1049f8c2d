//! Channels: their terminals as text, their routings as JSON, and pictures of them.

mod lines;
mod nets;
mod picture;
mod routing;
mod rows;
mod terminals;
mod titles;
mod words;
