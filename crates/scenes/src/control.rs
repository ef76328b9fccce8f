//! A scene's controls. From outside, each is one to four shares from 0 to 1, whatever its own units.

/// What sort of value it has.
#[derive(Clone, Debug, PartialEq)]
pub enum Kind {
    /// From the first to the second.
    Number(f32, f32),
    /// On or off.
    Switch,
    /// On for one frame.
    Event,
    /// One of these values, each with its label.
    Choice(Vec<(i32, String)>),
    /// Its shares are hue, saturation, brightness and opacity, so that one knob turns the hue.
    Colour,
    /// Between these corners, or with none, in pixels of the picture.
    Point(Option<[[f32; 2]; 2]>),
}

/// One thing about a scene that can be played.
#[derive(Clone, Debug, PartialEq)]
pub struct Control {
    /// In the shader, and for OSC.
    pub name: String,
    /// For people.
    pub label: String,
    /// Its sort and range.
    pub kind: Kind,
    /// As the shader gets it.
    pub default: [f32; 4],
}

/// Red, green, blue and opacity from hue, saturation, brightness and opacity.
pub fn colour_of([hue, saturation, brightness, opacity]: [f32; 4]) -> [f32; 4] {
    let part = |offset: f32| {
        let sixths = (offset + 6.0 * hue) % 6.0;
        brightness * (1.0 - saturation * sixths.min(4.0 - sixths).clamp(0.0, 1.0))
    };
    [part(5.0), part(3.0), part(1.0), opacity]
}

fn shares_of_colour([red, green, blue, opacity]: [f32; 4]) -> [f32; 4] {
    let brightness = red.max(green).max(blue);
    let spread = brightness - red.min(green).min(blue);
    let sixths = match brightness {
        _ if spread <= 0.0 => 0.0,
        _ if brightness == red => (green - blue) / spread,
        _ if brightness == green => 2.0 + (blue - red) / spread,
        _ => 4.0 + (red - green) / spread,
    };
    [
        (sixths / 6.0).rem_euclid(1.0),
        spread / brightness.max(1e-6),
        brightness,
        opacity,
    ]
}

impl Control {
    /// With a label made from its name: `beam_width` and `beamWidth` are "Beam width".
    pub(crate) fn new(name: &str, kind: Kind, default: [f32; 4]) -> Self {
        let mut label = String::new();
        let mut previous = '_';
        for letter in name.chars() {
            match letter {
                '_' => label.push(' '),
                _ if label.is_empty() => label.push(letter.to_ascii_uppercase()),
                'A'..='Z' if previous.is_lowercase() => {
                    label.extend([' ', letter.to_ascii_lowercase()])
                }
                _ => label.push(letter),
            }
            previous = letter;
        }
        Self {
            name: name.into(),
            label,
            kind,
            default,
        }
    }

    fn corners(corners: Option<[[f32; 2]; 2]>, size_px: [u32; 2]) -> [[f32; 2]; 2] {
        corners.unwrap_or([[0.0; 2], size_px.map(|px| px as f32)])
    }

    /// What the shader gets for these shares, on a picture of this size.
    pub fn value(&self, shares: [f32; 4], size_px: [u32; 2]) -> [f32; 4] {
        let between = |low: f32, high: f32, share: f32| low + (high - low) * share;
        let first = match &self.kind {
            &Kind::Number(low, high) => between(low, high, shares[0]),
            Kind::Switch | Kind::Event => f32::from(shares[0] >= 0.5),
            Kind::Choice(options) => options[self.chosen(shares[0])].0 as f32,
            Kind::Colour => return colour_of(shares),
            &Kind::Point(corners) => {
                let [low, high] = Self::corners(corners, size_px);
                let [x, y] = [0, 1].map(|axis| between(low[axis], high[axis], shares[axis]));
                return [x, y, 0.0, 0.0];
            }
        };
        [first, 0.0, 0.0, 0.0]
    }

    /// The place among a choice's options that `share` stands for.
    pub fn chosen(&self, share: f32) -> usize {
        match &self.kind {
            Kind::Choice(options) => {
                ((share * options.len() as f32) as usize).min(options.len() - 1)
            }
            _ => 0,
        }
    }

    /// The shares that come nearest to its default.
    pub fn default_shares(&self, size_px: [u32; 2]) -> [f32; 4] {
        let value = self.default;
        let within = |low: f32, high: f32, value: f32| (value - low) / (high - low);
        let shares = match &self.kind {
            &Kind::Number(low, high) => [within(low, high, value[0]), 0.0, 0.0, 0.0],
            Kind::Switch | Kind::Event => value,
            Kind::Choice(options) => {
                let place = options
                    .iter()
                    .position(|option| option.0 as f32 == value[0]);
                [
                    (place.unwrap_or(0) as f32 + 0.5) / options.len() as f32,
                    0.0,
                    0.0,
                    0.0,
                ]
            }
            Kind::Colour => shares_of_colour(value),
            &Kind::Point(corners) => {
                let [low, high] = Self::corners(corners, size_px);
                let [x, y] = [0, 1].map(|axis| within(low[axis], high[axis], value[axis]));
                [x, y, 0.0, 0.0]
            }
        };
        // An empty range gives NaN, which `max` drops.
        shares.map(|share| 0f32.max(share).min(1.0))
    }
}

/// Whether `name` can be a variable in a shader.
pub(crate) fn is_name(name: &str) -> bool {
    let is_part = |letter: char| letter.is_ascii_alphanumeric() || letter == '_';
    name.len() <= 64
        && name.starts_with(|first: char| !first.is_ascii_digit())
        && name.chars().all(is_part)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_kind_comes_back_to_its_default() {
        let options = vec![(7, "a".into()), (-2, "b".into()), (3, "c".into())];
        for (kind, default) in [
            (Kind::Number(-2.0, 6.0), [1.0, 0.0, 0.0, 0.0]),
            (Kind::Number(3.0, 3.0), [3.0, 0.0, 0.0, 0.0]),
            (Kind::Switch, [1.0, 0.0, 0.0, 0.0]),
            (Kind::Choice(options), [-2.0, 0.0, 0.0, 0.0]),
            (Kind::Colour, [0.9, 0.2, 0.5, 0.7]),
            (Kind::Colour, [0.1, 0.2, 0.5, 1.0]),
            (Kind::Colour, [0.0; 4]),
            (Kind::Point(None), [50.0, 20.0, 0.0, 0.0]),
        ] {
            let control = Control::new("beamWidth_two", kind, default);
            let value = control.value(control.default_shares([200, 100]), [200, 100]);
            assert!(
                (0..4).all(|part| (value[part] - default[part]).abs() < 1e-5),
                "{control:?}"
            );
            assert_eq!(control.label, "Beam width two");
        }
    }
}
