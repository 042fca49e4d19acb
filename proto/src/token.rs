//! The shared secret that guards a coordinator.

use http::HeaderValue;
use subtle::ConstantTimeEq;

use crate::sha256;

/// Why a text cannot be a token. It does not quote the text.
#[derive(Debug, thiserror::Error)]
#[error("a token must be one word of printable ASCII, and not empty; `relu-minima credentials DIR` makes one")]
pub struct TokenError;

/// A secret that has no `Display` and hides from `Debug`, so that it cannot reach a log.
#[derive(Clone)]
pub struct Token(String);

impl Token {
    /// The token in `text`, without the white space around it.
    pub fn new(text: &str) -> Result<Self, TokenError> {
        let text = text.trim();
        let is_word = !text.is_empty() && text.bytes().all(|byte| byte.is_ascii_graphic());
        is_word.then(|| Self(text.to_owned())).ok_or(TokenError)
    }

    /// Compares hashes in constant time, which hides the length as well as the content.
    pub fn admits(&self, offered: &[u8]) -> bool {
        sha256(self.0.as_bytes()).as_ref().ct_eq(sha256(offered).as_ref()).into()
    }

    pub(crate) fn header(&self) -> HeaderValue {
        let mut value = HeaderValue::try_from(format!("Bearer {}", self.0)).expect("a token is printable ASCII");
        value.set_sensitive(true);
        value
    }
}

impl std::fmt::Debug for Token {
    fn fmt(&self, f: &mut std::fmt::Formatter) -> std::fmt::Result {
        f.write_str("Token(..)")
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn admits_only_itself_and_stays_out_of_debug() {
        let token = Token::new(" secret\n").unwrap();
        assert!(token.admits(b"secret"));
        assert!(!token.admits(b"secre") && !token.admits(b"secrets") && !token.admits(b""));
        assert!(!format!("{token:?} {:?}", token.header()).contains("secret"));
        assert!(Token::new(" \n").is_err() && Token::new("two words").is_err());
    }
}
