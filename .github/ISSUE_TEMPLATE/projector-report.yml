name: Report from a projector
description: You own a Dell projector, and the bridge worked with it or did not.
body:
  - type: markdown
    attributes:
      value: |
        The bridge is tested against a simulator, so every report from a real projector helps.
        Switch the projector on, stop the bridge, and run this. The probe only reads.

        ```sh
        sudo systemctl stop projector-bridge
        sudo projector-bridge probe --port /dev/ttyUSB0 --report report.txt
        sudo systemctl start projector-bridge
        ```
  - type: input
    id: model
    attributes:
      label: Model
      description: As printed on the projector.
    validations:
      required: true
  - type: textarea
    id: report
    attributes:
      label: The report
      description: Drag report.txt here. If you cannot run the probe, say why.
    validations:
      required: true
  - type: textarea
    id: outcome
    attributes:
      label: What worked, and what did not
      description: >-
        For a fault, say what you sent and what you expected. Add the output of
        `projector-bridge check` and a log at `log.level: trace`. Neither holds a password.
  - type: input
    id: connection
    attributes:
      label: Adapter or serial server
  - type: dropdown
    id: installation
    attributes:
      label: Installed as
      options: [Debian package, Home Assistant add-on, Docker, From source]
