apiVersion: v1
kind: Service
metadata:
  name: relu-minima
spec:
  selector: {app.kubernetes.io/name: relu-minima, app.kubernetes.io/component: coordinator}
  ports:
    - {name: https, port: 7070}
---
apiVersion: apps/v1
kind: Deployment
metadata:
  name: relu-minima-coordinator
spec:
  # All state is in Postgres, so there may be more.
  replicas: 1
  selector:
    matchLabels: {app.kubernetes.io/name: relu-minima, app.kubernetes.io/component: coordinator}
  template:
    metadata:
      labels: {app.kubernetes.io/name: relu-minima, app.kubernetes.io/component: coordinator}
    spec:
      automountServiceAccountToken: false
      enableServiceLinks: false
      securityContext:
        runAsNonRoot: true
        runAsUser: 10001
        runAsGroup: 10001
        fsGroup: 10001
        seccompProfile: {type: RuntimeDefault}
      containers:
        - name: coordinator
          image: relu-minima:0.2.0
          args: [coordinator]
          env:
            - {name: RELU_MINIMA_LISTEN, value: "0.0.0.0:7070"}
            - {name: RELU_MINIMA_DB, value: "postgres://relu@relu-minima-postgres/relu"}
            - {name: RELU_MINIMA_TOKEN_FILE, value: /credentials/token}
            - {name: RELU_MINIMA_TLS, value: /credentials}
            - {name: RELU_MINIMA_LOG_FORMAT, value: json}
            - name: PGPASSWORD
              valueFrom:
                secretKeyRef: {name: relu-minima, key: postgres-password}
          ports:
            - {name: https, containerPort: 7070}
          # /healthz fails while Postgres is away. That should hold traffic back, but a restart would not help.
          readinessProbe:
            httpGet: {path: /healthz, port: https, scheme: HTTPS}
            periodSeconds: 5
          livenessProbe:
            tcpSocket: {port: https}
            initialDelaySeconds: 15
          resources:
            requests: {cpu: "1", memory: 512Mi}
          securityContext:
            allowPrivilegeEscalation: false
            readOnlyRootFilesystem: true
            capabilities: {drop: [ALL]}
          volumeMounts:
            - {name: credentials, mountPath: /credentials, readOnly: true}
            # Result files are put together here.
            - {name: scratch, mountPath: /tmp}
      volumes:
        - {name: scratch, emptyDir: {}}
        - name: credentials
          secret:
            secretName: relu-minima
            items:
              - {key: token, path: token}
              - {key: cert.pem, path: cert.pem}
              - {key: key.pem, path: key.pem}
