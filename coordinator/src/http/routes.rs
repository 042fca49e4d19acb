//! The HTTP endpoints.

use axum::{
    Router,
    body::Body,
    extract::{Path, State},
    http::{
        HeaderMap, HeaderValue, StatusCode,
        header::{CACHE_CONTROL, CONTENT_LENGTH, CONTENT_SECURITY_POLICY, CONTENT_TYPE, X_CONTENT_TYPE_OPTIONS},
    },
    middleware::from_fn_with_state,
    response::{IntoResponse, Response},
    routing::get,
};
use proto::Token;
use tonic::{Code, Status};

use super::{guard::guard, metrics::Metrics, page::Page};
use crate::{Coordinator, compute, grpc};

const HTML: &str = "text/html; charset=utf-8";
const JSON: &str = "application/json";

/// Browsers may load nothing from elsewhere.
const POLICY: &str =
    "default-src 'none'; script-src 'self'; connect-src 'self'; style-src 'unsafe-inline'; img-src data:";

pub fn router(coordinator: &Coordinator, token: Option<Token>) -> Router {
    Router::new()
        .route("/", get(page))
        .route("/page.js", get(async || reply("text/javascript", include_str!("page.js"))))
        .route("/status", get(status))
        .route("/metrics", get(metrics))
        .route("/healthz", get(health))
        .route("/runs/{run}/result.json", get(result))
        .route("/runs/{run}/report.html", get(report))
        .with_state(coordinator.clone())
        .merge(grpc::public_services(coordinator).into_axum_router())
        .fallback(unknown)
        .layer(from_fn_with_state(token, guard))
}

struct Refusal(Status);

impl<E: Into<Status>> From<E> for Refusal {
    fn from(error: E) -> Self {
        Self(error.into())
    }
}

impl IntoResponse for Refusal {
    fn into_response(self) -> Response {
        let code = match self.0.code() {
            Code::NotFound => StatusCode::NOT_FOUND,
            Code::FailedPrecondition => StatusCode::CONFLICT,
            Code::DataLoss => StatusCode::INTERNAL_SERVER_ERROR,
            _ => StatusCode::SERVICE_UNAVAILABLE,
        };
        (code, reply("text/plain; charset=utf-8", format!("{}\n", self.0.message()))).into_response()
    }
}

fn reply(kind: &'static str, body: impl Into<Body>) -> Response {
    let headers = [
        (CONTENT_TYPE, kind),
        (CACHE_CONTROL, "no-store"),
        (CONTENT_SECURITY_POLICY, POLICY),
        (X_CONTENT_TYPE_OPTIONS, "nosniff"),
    ];
    (headers, body.into()).into_response()
}

async fn page(State(coordinator): State<Coordinator>) -> Result<Response, Refusal> {
    Ok(reply(HTML, Page(&coordinator.cluster(None).await?).to_string()))
}

async fn status(State(coordinator): State<Coordinator>) -> Result<Response, Refusal> {
    Ok(reply(JSON, coordinator.cluster(None).await?.json()))
}

async fn metrics(State(coordinator): State<Coordinator>) -> Result<Response, Refusal> {
    Ok(reply("text/plain; version=0.0.4; charset=utf-8", Metrics(&coordinator.cluster(None).await?).to_string()))
}

/// It needs no token, so it asks the database nothing and leaves the cause to the log.
async fn health(State(coordinator): State<Coordinator>) -> (StatusCode, &'static str) {
    if coordinator.0.store.trouble().is_none() {
        (StatusCode::OK, "ok\n")
    } else {
        (StatusCode::SERVICE_UNAVAILABLE, "the store is failing\n")
    }
}

async fn result(State(coordinator): State<Coordinator>, Path(run): Path<String>) -> Result<Response, Refusal> {
    let file = coordinator.result_file(grpc::run_id(&run)?, None).await?;
    let length = [(CONTENT_LENGTH, file.total_bytes)];
    Ok((length, reply(JSON, Body::from_stream(futures_util::stream::iter(file)))).into_response())
}

async fn report(State(coordinator): State<Coordinator>, Path(run): Path<String>) -> Result<Response, Refusal> {
    let parts = coordinator.result_file(&run, Some(coordinator.degree_at_hand(grpc::run_id(&run)?).await?)).await?;
    let json = parts.collect::<Result<Vec<_>, _>>()?.concat();
    let render = move || Ok(report::html(&proto::parse_result(&json).map_err(|error| error.to_string())?));
    Ok(reply(HTML, compute(render).await.map_err(Status::internal)?))
}

async fn unknown(headers: HeaderMap) -> Response {
    if headers.get(CONTENT_TYPE).map(HeaderValue::as_bytes).is_some_and(|kind| kind.starts_with(b"application/grpc")) {
        Status::unimplemented(format!("relu-minima {} has no such call", proto::VERSION)).into_http()
    } else {
        Refusal(Status::not_found("There is no such page.")).into_response()
    }
}
