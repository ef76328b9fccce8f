//! Options that a person picks from a short list.

/// An enum whose values can be listed, stored and shown.
pub trait Choice: Copy + PartialEq + 'static {
    /// Every value, in the order that they are offered.
    const ALL: &'static [Self];

    /// The name in settings files and on the command line.
    fn id(self) -> &'static str;

    /// The name in the interface.
    fn label(self) -> &'static str;

    /// The value that has this [`id`](Self::id).
    #[doc(hidden)]
    fn with_id(id: &str) -> Option<Self> {
        Self::ALL.iter().copied().find(|value| value.id() == id)
    }

    /// The value `steps` further on, wrapping at both ends.
    fn stepped(self, steps: isize) -> Self {
        let index = Self::ALL
            .iter()
            .position(|&value| value == self)
            .unwrap_or(0);
        Self::ALL[(index as isize + steps).rem_euclid(Self::ALL.len() as isize) as usize]
    }
}

/// Declares a [`Choice`] as `Variant = ("id", "Label")` lines. The first is the default.
#[doc(hidden)]
#[macro_export]
macro_rules! choices {
    ($(#[$doc:meta])* $name:ident {
        $first:ident = ($first_id:literal, $first_label:literal),
        $($variant:ident = ($id:literal, $label:literal),)+
    }) => {
        $(#[$doc])*
        #[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
        #[derive(serde::Serialize, serde::Deserialize)]
        pub enum $name {
            #[doc = $first_label]
            #[default]
            #[serde(rename = $first_id)]
            $first,
            $(#[doc = $label] #[serde(rename = $id)] $variant,)+
        }

        impl $crate::Choice for $name {
            const ALL: &'static [Self] = &[Self::$first, $(Self::$variant),+];

            fn id(self) -> &'static str {
                match self { Self::$first => $first_id, $(Self::$variant => $id,)+ }
            }

            fn label(self) -> &'static str {
                match self { Self::$first => $first_label, $(Self::$variant => $label,)+ }
            }
        }
    };
}
