openapi: 3.1.0
info:
  title: The shop's API of amwal-webhooks
  version: "1"
  description: >-
    Asks whether a sale may ship, and records that it has. Send the goods only after a 201 from `POST /shipments`.
    An answer may gain fields. The gateway's own 429 and 5xx are plain JSON, and mean the same as 503.
  license: {name: MIT, identifier: MIT}
servers:
  - url: http://127.0.0.1:8787/shop/v1
    description: The local stack. A deployed stack's address is its output ShopApiUrl
security:
  - shopKey: []

paths:
  /sale:
    get:
      operationId: getSale
      summary: One sale. It changes nothing
      parameters:
        - {name: id, in: query, required: true, schema: {$ref: "#/components/schemas/Id"}, example: "1001"}
        - $ref: "#/components/parameters/store"
        - $ref: "#/components/parameters/environment"
      responses:
        "200":
          description: The sale
          content:
            application/json:
              schema: {$ref: "#/components/schemas/Sale"}
              example: &sale
                state: to_ship
                may_ship: true
                shop_order: "1001"
                ref_id: cart-1001
                order_id: amwal-1001
                store: null
                environment: PRODUCTION
                shipment: null
                shipments: []
                payments: &payments
                  - {order_id: amwal-1001, fulfillment: ready, fulfillment_reason: paid, total_amount: "250.00", returned_total: "0.00", refund_pending_total: "0.00", currency: SAR, payment_link_id: null}
        "400": {$ref: "#/components/responses/InvalidRequest"}
        "401": {$ref: "#/components/responses/Unauthorized"}
        "404": {$ref: "#/components/responses/UnknownSale"}
        "409": {$ref: "#/components/responses/Conflict"}
        "503": {$ref: "#/components/responses/Unavailable"}

  /sales:
    get:
      operationId: listSales
      summary: The sales in one state, oldest first
      description: A page may be short or empty. Go on until `next` is null.
      parameters:
        - {name: state, in: query, required: true, schema: {type: string, enum: [to_ship, check_first]}, example: to_ship}
        - {name: limit, in: query, schema: {type: integer, minimum: 1, maximum: 50, default: 50}}
        - name: cursor
          in: query
          description: The `next` of the page before. Any other text may be refused
          schema: {type: string, minLength: 1, maxLength: 512}
        - $ref: "#/components/parameters/store"
        - $ref: "#/components/parameters/environment"
      responses:
        "200":
          description: One page
          content:
            application/json:
              schema:
                type: object
                required: [sales, next]
                properties:
                  sales: {type: array, maxItems: 50, items: {$ref: "#/components/schemas/Sale"}}
                  next: {type: [string, "null"]}
              example: {sales: [*sale], next: null}
        "400": {$ref: "#/components/responses/InvalidRequest"}
        "401": {$ref: "#/components/responses/Unauthorized"}
        "503": {$ref: "#/components/responses/Unavailable"}

  /shipments:
    post:
      operationId: ship
      summary: Records a shipment, if the sale may ship
      parameters:
        - name: Idempotency-Key
          in: header
          required: true
          description: Save a random one before you call, and try again with it until you have an answer. It is compared within one sale
          schema: {type: string, minLength: 1, maxLength: 200, pattern: "^[!-~]([ -~]*[!-~])?$"}
          example: 7f3c1c0e9b6a4d52
      requestBody:
        required: true
        content:
          application/json:
            schema:
              type: object
              required: [id]
              additionalProperties: false
              properties:
                id: {$ref: "#/components/schemas/Id"}
                carrier: {type: [string, "null"], maxLength: 100}
                tracking: {type: [string, "null"], maxLength: 100}
                checked:
                  type: [boolean, "null"]
                  description: A person has made sure that the goods of a `check_first` sale have not left. No unattended job sends this
                another_parcel:
                  type: [boolean, "null"]
                  description: A second box or a replacement, up to ten in all. The sale must have shipped, not be held, and still be paid for
                store: {type: [string, "null"], maxLength: 256}
                environment: {enum: [PRODUCTION, SANDBOX, null]}
            example: {id: "1001", carrier: SPL, tracking: RR123456785SA}
      responses:
        "201":
          description: Send the goods
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/Sale"
                required: [repeated]
                properties:
                  repeated: {type: boolean, description: This key had recorded the shipment already}
              example:
                state: shipped
                may_ship: false
                repeated: false
                shop_order: "1001"
                ref_id: cart-1001
                order_id: amwal-1001
                store: null
                environment: PRODUCTION
                shipment: &parcel {shipped_at: "2026-12-01T09:00:00.000000Z", carrier: SPL, tracking: RR123456785SA}
                shipments: [*parcel]
                payments: *payments
        "400": {$ref: "#/components/responses/InvalidRequest"}
        "401": {$ref: "#/components/responses/Unauthorized"}
        "404": {$ref: "#/components/responses/UnknownSale"}
        "409": {$ref: "#/components/responses/Conflict"}
        "413": &too_large
          description: "`too_large`: the body has more than 16,384 bytes"
          content: &problem
            application/problem+json:
              schema: {$ref: "#/components/schemas/Problem"}
        "503": {$ref: "#/components/responses/Unavailable"}
    patch:
      operationId: correct
      summary: Changes the carrier or the tracking number of the sale's last parcel
      description: Give at least one of the two, and the other stays. So do the date and the sale's state. A repeat changes nothing.
      requestBody:
        required: true
        content:
          application/json:
            schema:
              type: object
              required: [id]
              additionalProperties: false
              properties:
                id: {$ref: "#/components/schemas/Id"}
                carrier: {type: [string, "null"], maxLength: 100}
                tracking: {type: [string, "null"], maxLength: 100}
                store: {type: [string, "null"], maxLength: 256}
                environment: {enum: [PRODUCTION, SANDBOX, null]}
            example: {id: "1001", tracking: RR123456799SA}
      responses:
        "200":
          description: The sale, with its parcel as it is now
          content:
            application/json:
              schema: {$ref: "#/components/schemas/Sale"}
        "400": {$ref: "#/components/responses/InvalidRequest"}
        "401": {$ref: "#/components/responses/Unauthorized"}
        "404": {$ref: "#/components/responses/UnknownSale"}
        "409": {$ref: "#/components/responses/Conflict"}
        "413": *too_large
        "503": {$ref: "#/components/responses/Unavailable"}

components:
  securitySchemes:
    shopKey: {type: http, scheme: bearer, description: A key from `amwalctl shop-key`}

  parameters:
    store:
      name: store
      in: query
      description: A store's name or host, which picks among stores that share a number
      schema: {type: string, maxLength: 256}
    environment:
      name: environment
      in: query
      description: The default is the stack's own, or PRODUCTION if the stack takes both
      schema: {type: string, enum: [PRODUCTION, SANDBOX]}

  responses:
    InvalidRequest:
      description: "`invalid_request`: `detail` names the field"
      content: *problem
    Unauthorized:
      description: "`unauthorized`: the key is missing or wrong"
      content: *problem
    UnknownSale:
      description: "`unknown_sale`: no sale of this environment has exactly this id"
      content: *problem
    Conflict:
      description: Do not send the goods. It is `ambiguous`, or with the `sale` `already_shipped` or `not_ready`
      content:
        application/problem+json:
          schema: {$ref: "#/components/schemas/Problem"}
          example: {title: Conflict, status: 409, code: ambiguous, detail: "Several sales have this id. Name the store, or give Amwal's order id."}
    Unavailable:
      description: "`unavailable`: do not send the goods, and try the same request again"
      headers:
        Retry-After: {required: true, description: Seconds, schema: {type: integer}}
      content: *problem

  schemas:
    Id:
      type: string
      minLength: 1
      maxLength: 256
      description: Exactly the shop's number, Amwal's order id, or the reference of a sale that has no number
    Amount: {type: string, pattern: '^[0-9]+\.[0-9]{2,}$'}
    Parcel:
      type: object
      required: [shipped_at, carrier, tracking]
      properties:
        shipped_at: {type: [string, "null"], format: date-time, description: Null for a sale from before you began to record}
        carrier: {type: [string, "null"]}
        tracking: {type: [string, "null"]}
    Sale:
      type: object
      required: [state, may_ship, shop_order, ref_id, order_id, store, environment, shipment, shipments, payments]
      properties:
        state: {enum: [shipped, waiting, check_first, to_ship, blocked]}
        may_ship: {type: boolean, description: True only for `to_ship`}
        shop_order: {type: [string, "null"]}
        ref_id: {type: [string, "null"]}
        order_id: {type: string, description: Amwal's id of the payment that stands. As an `id`, it always names this one sale}
        store: {type: [string, "null"]}
        environment: {enum: [PRODUCTION, SANDBOX]}
        shipment:
          description: The last parcel
          oneOf: [{$ref: "#/components/schemas/Parcel"}, {type: "null"}]
        shipments: {type: array, maxItems: 10, description: "Every parcel, oldest first", items: {$ref: "#/components/schemas/Parcel"}}
        payments:
          type: array
          minItems: 1
          description: Every attempt to pay, oldest first
          items:
            type: object
            required: [order_id, fulfillment, fulfillment_reason, total_amount, returned_total, refund_pending_total, currency, payment_link_id]
            properties:
              order_id: {type: string}
              fulfillment: {enum: [ready, waiting, blocked]}
              fulfillment_reason: {type: string}
              total_amount: {oneOf: [{$ref: "#/components/schemas/Amount"}, {type: "null"}]}
              returned_total: {$ref: "#/components/schemas/Amount"}
              refund_pending_total: {$ref: "#/components/schemas/Amount"}
              currency: {type: [string, "null"]}
              payment_link_id: {type: [string, "null"]}
    Problem:
      type: object
      required: [title, status, code, detail]
      properties:
        title: {type: string}
        status: {type: integer}
        code: {enum: [unauthorized, invalid_request, unknown_sale, ambiguous, already_shipped, not_ready, too_large, unavailable]}
        detail: {type: string}
        sale: {$ref: "#/components/schemas/Sale"}
