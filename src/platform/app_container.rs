//! iOS gives the app's folder a new name at each install, which would lose every remembered file.

use std::path::Path;

const CONTAINERS: &str = "/Containers/Data/Application/";

/// Moves a path that lies in an earlier container into `home`, the present one. Any other is left alone.
pub fn follow_container(path: &mut String, home: &Path) {
    let Some(home) = home.to_str().filter(|home| home.contains(CONTAINERS)) else {
        return;
    };
    let inside = path
        .split_once(CONTAINERS)
        .and_then(|(_, rest)| rest.split_once('/'));
    if let Some((_, inside)) = inside {
        *path = format!("{}/{inside}", home.trim_end_matches('/'));
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_a_path_in_an_earlier_container_moves_and_only_on_a_phone() {
        let followed = |path: &str, home: &str| {
            let mut path = path.to_owned();
            follow_container(&mut path, home.as_ref());
            path
        };
        let home = "/var/mobile/Containers/Data/Application/NEW";
        let old = "/private/var/mobile/Containers/Data/Application/OLD/Documents/Live/1.flac";
        assert_eq!(followed(old, home), format!("{home}/Documents/Live/1.flac"));
        assert_eq!(followed(old, "/Users/me"), old);
        let song = "ipod-library://item/item.m4a?id=1";
        assert_eq!(followed(song, home), song);
    }
}
