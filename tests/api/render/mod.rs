//! Rendering: passes, pipelines, the fixed functions and the emulations behind them.

mod blending;
mod conflicts;
mod costs;
mod depth_stencil;
mod depth_values;
mod draws;
mod facing;
mod fetch;
mod helper_threads;
mod layered;
mod lines;
mod mistakes;
mod multisampling;
mod parallel;
mod passes;
mod pipelines;
mod prepass;
mod quads;
mod random;
mod rasterizer;
mod scene;
mod state_changes;
mod validation;
mod varyings;
mod vertices;
mod visibility;
