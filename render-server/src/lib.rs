//! Framewright's render side: the frame's stages, the render graph and GPU resources.
