//! The settings that are picked from a short list.

use tonescope_dsp::choices;

choices! {
    SourceKind {
        Input = ("input", "Input"),
        Music = ("music", "Music"),
        Demo = ("demo", "Demo"),
    }
}

choices! {
    /// When the music lift applies.
    Lift {
        Files = ("files", "For music"),
        Always = ("on", "On"),
        Never = ("off", "Off"),
    }
}

choices! {
    Palette {
        Spectrum = ("spectrum", "Spectrum"),
        Neon = ("neon", "Neon"),
        Ember = ("ember", "Ember"),
        Lagoon = ("lagoon", "Lagoon"),
        Ice = ("ice", "Ice"),
        Cover = ("cover", "Cover"),
        Own = ("own", "Own"),
    }
}

choices! {
    ColourMap {
        Heat = ("heat", "Heat"),
        Forest = ("forest", "Forest"),
        Magma = ("magma", "Magma"),
        Viridis = ("viridis", "Viridis"),
    }
}

choices! {
    MainFace {
        Leds = ("leds", "LED arc"),
        Wheel = ("wheel", "Note wheel"),
        Strobe = ("strobe", "Strobe"),
        Trace = ("trace", "Trace"),
        Strum = ("strum", "Strum"),
    }
}

choices! {
    SmallFace {
        Strip = ("strip", "Strip"),
        Ruler = ("ruler", "Ruler"),
        Info = ("info", "Info"),
    }
}

choices! {
    /// What the flat views take the sound apart into.
    Channels {
        Mixed = ("mixed", "Mixed"),
        LeftRight = ("left-right", "Left and right"),
        MidSide = ("mid-side", "Mid and side"),
    }
}

choices! {
    SideLayout {
        Mirrored = ("mirrored", "Mirrored"),
        Overlaid = ("overlaid", "Overlaid"),
    }
}

choices! {
    AverageSpan {
        Off = ("off", "Off"),
        Short = ("5s", "5 s"),
        Long = ("30s", "30 s"),
        Whole = ("all", "Since reset"),
    }
}

choices! {
    Smoothing {
        Off = ("off", "Off"),
        Third = ("1/3", "1/3"),
        Sixth = ("1/6", "1/6"),
        Twelfth = ("1/12", "1/12"),
    }
}

choices! {
    ScopeMode {
        MidSide = ("mid-side", "Mid and side"),
        Xy = ("xy", "XY"),
    }
}

choices! {
    Persistence {
        Short = ("short", "Short"),
        Medium = ("medium", "Medium"),
        Long = ("long", "Long"),
    }
}

choices! {
    HistorySpan {
        HalfMinute = ("30s", "30 s"),
        TwoMinutes = ("2min", "2 min"),
        TenMinutes = ("10min", "10 min"),
    }
}

choices! {
    /// What moves a scene's control by itself.
    Follow {
        Nothing = ("nothing", "Nothing"),
        Bass = ("bass", "Bass"),
        Mids = ("mids", "Mids"),
        Treble = ("treble", "Treble"),
        Level = ("level", "Level"),
        Beat = ("beat", "Beat"),
        Bar = ("bar", "Bar"),
    }
}

choices! {
    /// Of a part of the layer. They are in reading order.
    Place {
        TopLeft = ("top-left", "Top left"),
        Top = ("top", "Top"),
        TopRight = ("top-right", "Top right"),
        Left = ("left", "Left"),
        Centre = ("centre", "Centre"),
        Right = ("right", "Right"),
        BottomLeft = ("bottom-left", "Bottom left"),
        Bottom = ("bottom", "Bottom"),
        BottomRight = ("bottom-right", "Bottom right"),
    }
}

choices! {
    SongOrder {
        Artist = ("artist", "Artist"),
        Title = ("title", "Title"),
        Length = ("length", "Length"),
        Tempo = ("tempo", "Tempo"),
        Key = ("key", "Key"),
    }
}

choices! {
    Repeating {
        Off = ("off", "Off"),
        List = ("list", "The list"),
        Track = ("track", "The track"),
    }
}
