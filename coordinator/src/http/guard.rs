//! Refuses a request by its headers alone, before any of its body is read.

use axum::{
    extract::{Request, State},
    http::{
        HeaderMap, Method, StatusCode,
        header::{AUTHORIZATION, CONTENT_TYPE, ORIGIN, WWW_AUTHENTICATE},
    },
    middleware::Next,
    response::{IntoResponse, Response},
};
use base64::{Engine, prelude::BASE64_STANDARD};
use proto::Token;
use tonic::Status;

pub async fn guard(State(token): State<Option<Token>>, request: Request, next: Next) -> Response {
    let headers = request.headers();
    // Only gRPC changes anything. Browsers mark their POSTs with an origin, so no web page can pass for a client.
    let is_grpc = request.method() == Method::POST
        && headers.get(CONTENT_TYPE).is_some_and(|kind| kind.as_bytes().starts_with(b"application/grpc"))
        && !headers.contains_key(ORIGIN);
    let is_admitted = request.uri().path() == "/healthz"
        || token.is_none_or(|token| offered(headers).is_some_and(|offered| token.admits(&offered)));
    if !is_admitted && is_grpc {
        let message = "the coordinator needs its token; pass --token-file FILE or set RELU_MINIMA_TOKEN";
        Status::unauthenticated(message).into_http()
    } else if !is_admitted {
        let message = "Send the token as a bearer token, or as the password with any user name.\n";
        (StatusCode::UNAUTHORIZED, [(WWW_AUTHENTICATE, "Basic realm=\"relu-minima\"")], message).into_response()
    } else if is_grpc || matches!(*request.method(), Method::GET | Method::HEAD) && !is_grpc_path(request.uri().path())
    {
        next.run(request).await
    } else {
        (StatusCode::METHOD_NOT_ALLOWED, "This port serves gRPC, and GET for its pages.\n").into_response()
    }
}

/// tonic would serve its paths under any method.
fn is_grpc_path(path: &str) -> bool {
    path.starts_with("/relu_minima.") || path.starts_with("/grpc.")
}

/// The bearer token, or the password of basic authentication, which is how a browser sends it.
fn offered(headers: &HeaderMap) -> Option<Vec<u8>> {
    let (scheme, value) = headers.get(AUTHORIZATION)?.to_str().ok()?.split_once(' ')?;
    if scheme.eq_ignore_ascii_case("bearer") {
        Some(value.into())
    } else if scheme.eq_ignore_ascii_case("basic") {
        Some(BASE64_STANDARD.decode(value).ok()?.splitn(2, |&byte| byte == b':').nth(1)?.to_vec())
    } else {
        None
    }
}
