# Our own assessment. Home Assistant's reviewers grade only core integrations.
rules:
  # Bronze
  action-setup: done
  appropriate-polling:
    status: done
    comment: >-
      Each family sets its own interval. Yahboom cars, the open-source kits and the
      LeArm AI are never polled.
  brands:
    status: done
    comment: A custom integration ships its icon in brand/.
  common-modules: done
  config-flow-test-coverage: done
  config-flow: done
  dependency-transparency:
    status: done
    comment: >-
      The protocol library, robotkit, is in this tree and imports nothing from Home
      Assistant. Core would want it published as a package of its own.
  docs-actions: done
  docs-conditions:
    status: exempt
    comment: There are no conditions of its own.
  docs-high-level-description: done
  docs-installation-instructions: done
  docs-removal-instructions: done
  docs-triggers: done
  entity-event-setup: done
  entity-unique-id: done
  has-entity-name: done
  runtime-data: done
  test-before-configure:
    status: done
    comment: >-
      The flow opens the link and probes. Where a model may rightly be silent, the owner
      is asked to confirm.
  test-before-setup:
    status: done
    comment: >-
      Set-up raises ConfigEntryError for an entry that can never work: an unknown model,
      or a link that the model lacks. It does not wait for the robot, as toys are off
      most of the day and retries would take minutes to notice one. The entities are
      unavailable meanwhile, and a fault that needs the owner becomes a repair.
  unique-config-entry: done

  # Silver
  action-exceptions: done
  config-entry-unloading: done
  docs-configuration-parameters: done
  docs-installation-parameters: done
  entity-unavailable:
    status: done
    comment: Connected and the Connection switch are about the link, and stay available.
  integration-owner: done
  log-when-unavailable:
    status: done
    comment: After five outages in ten minutes, further ones are for the debug log.
  parallel-updates:
    status: done
    comment: It is 0 on every platform, since each robot's outbox orders its commands.
  reauthentication-flow:
    status: exempt
    comment: No robot has credentials.
  test-coverage: done

  # Gold
  devices: done
  diagnostics: done
  discovery-update-info:
    status: exempt
    comment: A Bluetooth address is the robot's identity, so there is nothing to update.
  discovery:
    status: done
    comment: >-
      Over Bluetooth LE. Serial adapters and the HID ids are generic, so USB discovery
      would offer other people's devices.
  docs-data-update: done
  docs-examples: done
  docs-known-limitations: done
  docs-supported-devices: done
  docs-supported-functions: done
  docs-troubleshooting: done
  docs-use-cases: done
  dynamic-devices:
    status: exempt
    comment: An entry is one robot.
  entity-category: done
  entity-device-class: done
  entity-disabled-by-default: done
  entity-translations: done
  exception-translations: done
  icon-translations: done
  reconfiguration-flow: done
  repair-issues: done
  stale-devices:
    status: exempt
    comment: An entry is one robot, whose device goes with it.

  # Platinum
  async-dependency: done
  inject-websession:
    status: exempt
    comment: Nothing is fetched over HTTP.
  strict-typing:
    status: done
    comment: Strict mypy runs in CI, and every entry is a RobotConfigEntry.
