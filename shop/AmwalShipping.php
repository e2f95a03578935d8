<?php
// Asks amwal-webhooks before a parcel goes. Copy this file into your shop. It needs PHP 8.1 and curl.

declare(strict_types=1);

final class AmwalShipping
{
    /** What tryToShip returns. Only SENT has called $send. */
    public const SENT = 'sent';
    public const ALREADY_SHIPPED = 'already_shipped';
    public const NOT_READY = 'not_ready';

    private const TIMEOUT_SECONDS = 15;

    /**
     * @param string $url    The stack's output ShopApiUrl.
     * @param string $folder Keeps each request until it has its answer. It must outlast a restart,
     *                       lie outside the web root, and be the same for every process that ships.
     *                       It is made if it does not exist.
     */
    public function __construct(private string $url, private string $key, private string $folder)
    {
    }

    /**
     * The sale as it is now, or null if no sale has this id. It records nothing.
     *
     * @param array<string, string> $fields Any of store and environment.
     */
    public function sale(string $id, array $fields = []): ?array
    {
        [$status, $answer] = $this->call('/sale?' . http_build_query(['id' => $id] + $fields, '', '&'));
        if (($answer['code'] ?? null) === 'unknown_sale') {
            return null;
        }
        return $this->saleIn($status, $answer);
    }

    /** The same as tryToShip, for a caller that needs only to know whether $send was called. */
    public function ship(string $id, callable $send, array $fields = []): bool
    {
        return $this->tryToShip($id, $send, $fields) === self::SENT;
    }

    /**
     * Calls $send with the sale if its goods may go. Returns SENT, ALREADY_SHIPPED or NOT_READY.
     *
     * Without an answer it throws: send nothing, and call it again later. If your process stops
     * inside $send, a later call runs $send again, so let it pass over an order that it has handled.
     *
     * @param array<string, mixed> $fields Any of carrier, tracking, store and environment. For a second
     *                                     box or a replacement, also 'another_parcel' => true.
     */
    public function tryToShip(string $id, callable $send, array $fields = []): string
    {
        return $this->whileLocked(function () use ($id, $send, $fields): string {
            $body = ['id' => $id] + $fields;
            $name = [$id, $body['store'] ?? null, $body['environment'] ?? null];
            if (!empty($body['another_parcel'])) {
                // Two boxes of one sale are two requests, each with a key of its own.
                array_push($name, 'another_parcel', $body['tracking'] ?? null);
            }
            $file = $this->folder . '/' . hash('sha256', json_encode($name, JSON_THROW_ON_ERROR)) . '.json';
            $isFirstTry = !is_file($file);
            if ($isFirstTry) {
                $this->save($file, ['key' => bin2hex(random_bytes(16)), 'body' => $body]);
            }
            return $this->ask($file, $send, $isFirstTry);
        });
    }

    /**
     * Changes the last parcel, and returns the sale. It is safe to call again after it has thrown.
     *
     * @param array<string, string> $fields A carrier, a tracking number or both. Also store and environment.
     */
    public function correct(string $id, array $fields): array
    {
        return $this->saleIn(...$this->call('/shipments', 'PATCH', ['id' => $id] + $fields));
    }

    /**
     * For cron: finishes the requests that have no answer yet, and then ships each sale that is to_ship.
     * One sale that fails stops no other, and the first failure is thrown at the end.
     *
     * @param ?callable $isOurs Gets each sale before anything is recorded, and says whether this shop is to
     *                          ship it. Without it, a payment link's sale or another store's is shipped too.
     */
    public function shipAll(callable $send, ?callable $isOurs = null): void
    {
        $failures = [];
        $attempt = function (callable $work) use (&$failures): void {
            try {
                $work();
            } catch (Exception $failure) {
                $failures[] = $failure;
            }
        };

        // A sale whose reply was lost has left the list, so only its file still knows of it.
        foreach (glob($this->folder . '/*.json') ?: [] as $file) {
            $attempt(fn () => $this->whileLocked(fn (): ?string => is_file($file) ? $this->ask($file, $send, false) : null));
        }
        $cursor = null;
        do {
            [$status, $page] = $this->call('/sales?' . http_build_query(['state' => 'to_ship', 'cursor' => $cursor], '', '&'));
            if ($status !== 200) {
                throw $this->failure($status, $page);
            }
            foreach ($page['sales'] as $sale) {
                $attempt(fn () => ($isOurs === null || $isOurs($sale)) && $this->ship($sale['order_id'], $send));
            }
            $cursor = $page['next'];
        } while ($cursor !== null);

        if ($failures !== []) {
            throw $failures[0];
        }
    }

    private function ask(string $file, callable $send, bool $isFirstTry): string
    {
        $request = json_decode((string) file_get_contents($file), true, flags: JSON_THROW_ON_ERROR);
        [$status, $answer] = $this->call('/shipments', 'POST', $request['body'], $request['key']);
        $code = $answer['code'] ?? null;

        if ($status === 201 && ($answer['state'] ?? null) === 'shipped') {
            $send($answer);
            unlink($file);
            return self::SENT;
        }
        if ($code === self::ALREADY_SHIPPED || $code === self::NOT_READY) {
            // An earlier try recorded it, and then it was stopped. Only this key can still ship it.
            $isOursButStopped = !$isFirstTry && $code === self::NOT_READY && $answer['sale']['state'] === 'shipped';
            if (!$isOursButStopped) {
                unlink($file);
            }
            return $code;
        }
        // On a later try these are no answer, since an earlier one may have recorded the shipment.
        if ($isFirstTry && in_array($code, ['unknown_sale', 'ambiguous', 'invalid_request', 'too_large'], true)) {
            unlink($file);
        }
        throw $this->failure($status, $answer);
    }

    private function saleIn(int $status, array $answer): array
    {
        if ($status !== 200 || !isset($answer['state'])) {
            throw $this->failure($status, $answer);
        }
        return $answer;
    }

    /** @return array{int, array<string, mixed>} */
    private function call(string $path, string $method = 'GET', ?array $body = null, string $idempotencyKey = ''): array
    {
        $headers = ['Authorization: Bearer ' . $this->key];
        $curl = curl_init($this->url . $path);
        if ($body !== null) {
            array_push($headers, 'Content-Type: application/json', 'Idempotency-Key: ' . $idempotencyKey);
            curl_setopt($curl, CURLOPT_POSTFIELDS, json_encode($body, JSON_THROW_ON_ERROR));
        }
        curl_setopt_array($curl, [
            CURLOPT_CUSTOMREQUEST => $method,
            CURLOPT_HTTPHEADER => $headers,
            CURLOPT_RETURNTRANSFER => true,
            CURLOPT_TIMEOUT => self::TIMEOUT_SECONDS,
        ]);

        // The gateway takes ten calls a second, and answers 429 to any more.
        for ($try = 1; ; $try++) {
            $text = curl_exec($curl);
            $status = (int) curl_getinfo($curl, CURLINFO_RESPONSE_CODE);
            if ($status !== 429 || $try === 3) {
                break;
            }
            sleep(1);
        }
        $answer = is_string($text) ? json_decode($text, true) : null;
        if (!is_array($answer)) {
            throw $this->failure($status, ['detail' => curl_error($curl) ?: 'The reply is not JSON.']);
        }
        return [$status, $answer];
    }

    private function failure(int $status, array $answer): RuntimeException
    {
        $cause = $answer['detail'] ?? $answer['message'] ?? '';
        return new RuntimeException("Do not ship: amwal-webhooks gave no yes (status $status). $cause", $status);
    }

    /** The key is on the disk, whole, before any call is made with it. */
    private function save(string $file, array $request): void
    {
        $text = json_encode($request, JSON_THROW_ON_ERROR);
        $draft = fopen($file . '.draft', 'w');
        $isWritten = $draft && fwrite($draft, $text) === strlen($text) && fsync($draft) && fclose($draft);
        if (!$isWritten || !rename($file . '.draft', $file)) {
            throw new RuntimeException("Do not ship: cannot write to {$this->folder}.");
        }
    }

    /** Two processes that shared one saved key would both be told to send the goods. */
    private function whileLocked(callable $work): mixed
    {
        // Another process may make the folder at the same moment, so only the lock shows a failure.
        is_dir($this->folder) || @mkdir($this->folder, 0700, true);
        $lock = fopen($this->folder . '/lock', 'c');
        if (!$lock || !flock($lock, LOCK_EX)) {
            throw new RuntimeException("Do not ship: cannot lock {$this->folder}.");
        }
        try {
            return $work();
        } finally {
            fclose($lock);
        }
    }
}
