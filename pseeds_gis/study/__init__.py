"""Every way into a plan, each as a Study."""
