//! Framewright's app side: the scene, pacing, timing analysis, models and captures.
