//! The beam of a point source on the floor of a half-round tunnel, screened by the rim of the mouth.

/// A receiver as seen from the middle of the mouth's floor.
#[derive(Clone, Copy, Debug)]
pub struct Bearing {
    /// Along the axis, positive outside the tunnel.
    pub ahead: f64,
    pub aside: f64,
    pub above: f64,
}

impl Bearing {
    /// Distance from a source `depth` inside the tunnel, but no less than from the mouth, which the sound has to pass
    /// (ours). Otherwise a map would show a loud spot over a source that is only virtual.
    pub fn distance(self, depth: f64) -> f64 {
        (self.ahead + depth).abs().max(self.ahead.abs()).hypot(self.aside.hypot(self.above))
    }

    /// Path difference of the shortest way over the arc; negative when the source is seen through the opening.
    ///
    /// A receiver below the floor counts as level with it (ours): the ground screens it, and the arc no further.
    pub fn path_difference(self, radius: f64, depth: f64) -> f64 {
        // Every point of the arc is equally far from the source, so the one nearest to the receiver is the shortest way.
        let off_axis = self.aside.hypot(self.above.max(0.0));
        let over = depth.hypot(radius) + self.ahead.hypot(off_axis - radius);
        let difference = (over - (self.ahead + depth).hypot(off_axis)).max(0.0);
        let seen = self.ahead >= 0.0 && off_axis * depth <= radius * (self.ahead + depth);
        if seen { -difference } else { difference }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn over_the_virtual_source_the_distance_is_that_of_the_mouth() {
        let distance = |ahead| Bearing { ahead, aside: 0.0, above: 0.0 }.distance(20.0);
        assert_eq!([10.0, -5.0, -20.0].map(distance), [30.0, 15.0, 20.0]);
    }

    #[test]
    fn on_the_axis_at_the_edge_and_beside_the_beam() {
        let at = |ahead, aside| Bearing { ahead, aside, above: 0.0 }.path_difference(3.0, 4.0);
        assert!((at(4.0, 0.0) + 2.0).abs() < 1e-12);
        assert!(at(4.0, 6.0).abs() < 1e-12);
        assert!((at(-4.0, 6.0) - 4.0).abs() < 1e-12);
    }
}
