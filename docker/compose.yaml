# Neo4j, and graphalign as a command that uses it. See docs/neo4j.md.
name: graphalign

services:
  neo4j:
    image: neo4j:5.26-community
    ports:
      - "127.0.0.1:7687:7687"
      - "127.0.0.1:7474:7474"
    # The image reads NEO4J_a_b__c as the setting a.b_c.
    environment:
      NEO4J_AUTH: neo4j/${NEO4J_PASSWORD:?choose a password of 8 characters or more}
      NEO4J_dbms_usage__report_enabled: "false"
      NEO4J_client_allow__telemetry: "false"
      NEO4J_server_memory_heap_max__size: 2g
      NEO4J_server_memory_pagecache_size: 1g
      NEO4J_db_relationship__grouping__threshold: "100000"
      NEO4J_db_tx__log_rotation_retention__policy: keep_none
      NEO4J_dbms_cypher_forbid__exhaustive__shortestpath: "true"
    volumes:
      - graph:/data
    healthcheck:
      # The HTTP port opens after the database and Bolt are up.
      test: ["CMD", "bash", "-c", "exec 3<>/dev/tcp/127.0.0.1/7474"]
      interval: 2s
      retries: 90

  graphalign:
    profiles: [command] # `up` leaves it out; `run` starts it
    build:
      context: ..
      dockerfile: docker/Dockerfile
    image: graphalign
    pull_policy: build
    user: ${GRAPHALIGN_USER:-1000:1000}
    depends_on:
      neo4j:
        condition: service_healthy
    environment:
      NEO4J_URI: bolt://neo4j:7687
      NEO4J_PASSWORD: ${NEO4J_PASSWORD:?choose a password of 8 characters or more}
    volumes:
      - ${PWD}:/data

volumes:
  graph:
