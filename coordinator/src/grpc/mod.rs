//! The gRPC services.

mod health;
mod jobs;
mod runs;

use proto::{MAX_JOBS_MESSAGE, MAX_RUNS_MESSAGE, jobs_server::JobsServer, runs_server::RunsServer};
use tonic::{Response, Status, service::Routes};
use tonic_health::pb::health_server::HealthServer;

use crate::{Coordinator, StoreError, tamed};

type Reply<T> = Result<Response<T>, Status>;

/// The services of the protocol.
pub fn services(coordinator: &Coordinator) -> Routes {
    Routes::new(JobsServer::new(coordinator.clone()).max_decoding_message_size(MAX_JOBS_MESSAGE))
        .add_service(RunsServer::new(coordinator.clone()).max_decoding_message_size(MAX_RUNS_MESSAGE))
}

/// Those, with the standard services that tools expect.
pub fn public_services(coordinator: &Coordinator) -> Routes {
    let reflection = || {
        tonic_reflection::server::Builder::configure()
            .register_encoded_file_descriptor_set(proto::DESCRIPTORS)
            .register_encoded_file_descriptor_set(tonic_health::pb::FILE_DESCRIPTOR_SET)
    };
    services(coordinator)
        .add_service(HealthServer::new(coordinator.clone()))
        .add_service(reflection().build_v1().expect("the descriptors are valid"))
        .add_service(reflection().build_v1alpha().expect("the descriptors are valid"))
}

/// The text, if it could be a run's id.
pub fn run_id(text: &str) -> Result<&str, StoreError> {
    let is_id = text.len() <= 64 && text.bytes().all(|byte| byte.is_ascii_hexdigit());
    is_id.then_some(text).ok_or_else(|| StoreError::NoSuchRun(tamed(text, 64)))
}
