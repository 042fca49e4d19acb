//! The standard health service. Every service is as healthy as the store.

use std::time::Duration;

use futures_util::stream;
use proto::{jobs_server, runs_server};
use tonic::{Request, Response, Status, codegen::BoxStream};
use tonic_health::pb::{
    HealthCheckRequest, HealthCheckResponse, health_check_response::ServingStatus, health_server::Health,
};

use super::Reply;
use crate::Coordinator;

const WATCH_INTERVAL: Duration = Duration::from_secs(1);

fn serving(coordinator: &Coordinator, service: &str) -> ServingStatus {
    match service {
        "" | jobs_server::SERVICE_NAME | runs_server::SERVICE_NAME => {
            if coordinator.0.store.trouble().is_none() {
                ServingStatus::Serving
            } else {
                ServingStatus::NotServing
            }
        }
        _ => ServingStatus::ServiceUnknown,
    }
}

#[tonic::async_trait]
impl Health for Coordinator {
    type WatchStream = BoxStream<HealthCheckResponse>;

    async fn check(&self, request: Request<HealthCheckRequest>) -> Reply<HealthCheckResponse> {
        match serving(self, &request.get_ref().service) {
            ServingStatus::ServiceUnknown => Err(Status::not_found("there is no such service")),
            status => Ok(Response::new(HealthCheckResponse { status: status.into() })),
        }
    }

    async fn watch(&self, request: Request<HealthCheckRequest>) -> Reply<Self::WatchStream> {
        let start = (self.clone(), request.into_inner().service, ServingStatus::Unknown);
        let changes = stream::unfold(start, |(coordinator, service, last)| async move {
            while serving(&coordinator, &service) == last {
                tokio::time::sleep(WATCH_INTERVAL).await;
            }
            let status = serving(&coordinator, &service);
            Some((Ok(HealthCheckResponse { status: status.into() }), (coordinator, service, status)))
        });
        Ok(Response::new(Box::pin(changes)))
    }
}
