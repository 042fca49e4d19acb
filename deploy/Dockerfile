# From the repository's root: docker build --file deploy/Dockerfile --tag relu-minima:0.2.0 .
FROM rust:1.95-bookworm AS build
WORKDIR /source
COPY . .
# The context has no .git, so --version shows a commit only if this names one.
ARG RELU_MINIMA_COMMIT
RUN cargo install --locked --path . --root /opt/relu-minima

FROM debian:bookworm-slim
COPY --from=build /opt/relu-minima/bin/relu-minima /usr/local/bin/relu-minima
RUN useradd --no-log-init --uid 10001 --user-group --create-home --home-dir /data relu
USER 10001:10001
WORKDIR /data
EXPOSE 7070
ENTRYPOINT ["relu-minima"]
CMD ["--help"]
