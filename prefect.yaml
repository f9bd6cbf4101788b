# The flows as Prefect deployments. docs/flows.md says how their runs are started.
#
#   prefect work-pool create remit-ua --type process
#   REMIT_WORKSPACE=/srv/remit/office prefect deploy --all
#   prefect worker start --pool remit-ua
name: remit-ua

# The flows are imported from the installed package, so there is no code to build, push or pull.
build: []
push: []
pull: []

definitions:
  common: &common
    tags: [remit-ua]
    parameters:
      workspace: "{{ $REMIT_WORKSPACE }}"
    # Of the runs that an outage has left late, one is enough.
    concurrency_limit: {limit: 1, collision_strategy: CANCEL_NEW}
    work_pool:
      name: remit-ua
      # For a Docker or Kubernetes pool, add the image and the workspace's volume here.
      job_variables:
        env:
          DO_NOT_TRACK: "1"
          PREFECT_SERVER_ANALYTICS_ENABLED: "false"
          PREFECT_CLOUD_ENABLE_ORCHESTRATION_TELEMETRY: "false"
          PREFECT_TELEMETRY_ENABLE_RESOURCE_METRICS: "false"
          PREFECT_FLOWS_HEARTBEAT_FREQUENCY: "30"
          PREFECT_LOGGING_LOGGERS_PREFECT_FLOW_RUNS_LEVEL: INFO
          PREFECT_LOGGING_LOGGERS_PREFECT_TASK_RUNS_LEVEL: INFO
          PREFECT_LOGGING_EXTRA_LOGGERS: ""

# While `remit-ua serve` or `worker` starts the runs, it skips those of the schedules named `unless-served`.
deployments:
  - <<: *common
    name: pass
    entrypoint: remit_ua.flows.ingest_and_deliver
    concurrency_limit: {limit: 8, collision_strategy: CANCEL_NEW}
    schedules:
      - {slug: unless-served, cron: "*/5 * * * *"}
  - <<: *common
    name: receipts
    entrypoint: remit_ua.flows.collect_receipts
    schedules:
      - {slug: unless-served, cron: "2-59/15 * * * *"}
  - <<: *common
    name: deadlines
    entrypoint: remit_ua.flows.watch_deadlines
    schedules:
      - {slug: unless-served, cron: "3-59/5 * * * *"}
  - <<: *common
    name: sweep
    entrypoint: remit_ua.flows.sweep_scratch
    schedules:
      - {slug: unless-served, cron: "4 2 * * *"}
  - <<: *common
    name: quality
    entrypoint: remit_ua.flows.review_quality
    schedules:
      - {slug: daily, cron: "30 6 * * *", timezone: Europe/Kyiv}

  # These are yours to start. None is dropped for another, since each may be for a different file or annex.
  - <<: *common
    name: ingest-file
    entrypoint: remit_ua.flows.ingest_file
    concurrency_limit: 1
  - <<: *common
    name: ingest
    entrypoint: remit_ua.flows.ingest_inbox
    concurrency_limit: 1
  - <<: *common
    name: deliver
    entrypoint: remit_ua.flows.deliver_ready
    concurrency_limit: 1
