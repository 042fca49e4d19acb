apiVersion: apps/v1
kind: Deployment
metadata:
  name: relu-minima-worker
spec:
  # kubectl scale deployment relu-minima-worker --replicas N
  replicas: 2
  selector:
    matchLabels: {app.kubernetes.io/name: relu-minima, app.kubernetes.io/component: worker}
  template:
    metadata:
      labels: {app.kubernetes.io/name: relu-minima, app.kubernetes.io/component: worker}
    spec:
      automountServiceAccountToken: false
      enableServiceLinks: false
      terminationGracePeriodSeconds: 10
      securityContext:
        runAsNonRoot: true
        runAsUser: 10001
        runAsGroup: 10001
        fsGroup: 10001
        seccompProfile: {type: RuntimeDefault}
      containers:
        # A worker serves no port and has no probe: its leases are what watches it.
        - name: worker
          image: relu-minima:0.2.0
          args: [worker]
          env:
            - {name: RELU_MINIMA_COORDINATOR, value: "https://relu-minima:7070"}
            - {name: RELU_MINIMA_TOKEN_FILE, value: /credentials/token}
            - {name: RELU_MINIMA_TLS, value: /credentials}
            - {name: RELU_MINIMA_LOG_FORMAT, value: json}
            # For each thread, so that a partition fails before the kernel kills the whole pod.
            - {name: RELU_MINIMA_MEMORY_LIMIT, value: "1800"}
          # The worker runs one thread for each core of its limit.
          resources:
            requests: {cpu: "4", memory: 8Gi}
            limits: {cpu: "4", memory: 8Gi}
          securityContext:
            allowPrivilegeEscalation: false
            readOnlyRootFilesystem: true
            capabilities: {drop: [ALL]}
          volumeMounts:
            - {name: credentials, mountPath: /credentials, readOnly: true}
      volumes:
        - name: credentials
          secret:
            secretName: relu-minima
            items:
              - {key: token, path: token}
              - {key: cert.pem, path: cert.pem}
