//! Unix `crypt`: the start of the setting chooses the scheme.

mod bcrypt;
mod des;
mod iterated;

pub use bcrypt::setting as bcrypt_setting;

/// The digits of every scheme but bcrypt.
const DIGITS: &[u8; 64] = b"./0123456789ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz";

/// Gives `None` for an invalid setting. Both arguments end at their first NUL.
pub fn crypt(password: &[u8], setting: &[u8]) -> Option<Vec<u8>> {
    let [password, setting] = [password, setting].map(|text| text.split(|&byte| byte == 0).next().unwrap_or(text));
    match setting {
        [b'$', b'1', b'$', salt @ ..] => Some(iterated::md5(password, salt)),
        [b'$', b'5', b'$', rest @ ..] => iterated::sha::<sha2::Sha256>("$5$", password, rest),
        [b'$', b'6', b'$', rest @ ..] => iterated::sha::<sha2::Sha512>("$6$", password, rest),
        [b'$', b'2', _, b'$', ..] => bcrypt::hash(password, setting),
        [b'_', ..] => des::extended(password, setting.get(..9)?),
        _ => des::traditional(password, setting.get(..2)?),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn reproduces_known_hashes() {
        let hashes = [
            "abhqhiWnMDuHU",
            "_1...saltYxgFL3BR4Fo",
            "$1$pepper$MMU92V/0TUmji9Gz/p7aO.",
            "$5$rounds=1000$pepper$7KHu9frzwVShSfKWiFr0Zm1JF4VQVEc2lMtDKwp/wI3",
            "$6$pepper$zRQp0z6l.bGLAbUWxpXDAepieTPQMbKfhMfhoMi8jZy4jsLug8RttplknWwiy/yzX4nutxtka72zfrvl6Y0b1.",
            "$2y$04$abcdefghijklmnopqrstuulEHM6qhM8Cy330xtlSEfCeHYd9Z/pGm",
            "$2x$04$abcdefghijklmnopqrstuuUUt4KyHiLz1cxejgYJk.QwYrZG7P2OC",
        ];
        for hash in hashes {
            let computed = crypt("a long pässword".as_bytes(), hash.as_bytes()).unwrap();
            assert_eq!(String::from_utf8_lossy(&computed), hash);
        }
    }

    #[test]
    fn rejects_bad_settings() {
        for setting in ["", "*0", "_", "$2y$03$......................", "$2y$04$short", "$5$rounds=1$x"] {
            assert_eq!(crypt(b"x", setting.as_bytes()), None, "{setting}");
        }
    }
}
