name: Projector bridge
